package zonefile

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

const (
	maxIncludeDepth = 7
	maxGenerated    = 65536
)

var directives = []string{"$ORIGIN", "$TTL", "$INCLUDE", "$GENERATE"}

func isDirective(s *statement) bool {
	return !s.indented && s.fields[0][0] == '$' && slices.Contains(directives, strings.ToUpper(s.fields[0]))
}

func (z *zoneScanner) readDirective(s *statement, in *scope) error {
	directive, arguments := strings.ToUpper(s.fields[0]), s.fields[1:]
	switch {
	case directive == "$INCLUDE" && len(arguments) > 0:
		return z.include(s, *in)
	case directive == "$GENERATE" && len(arguments) > 3:
		return z.generate(s, *in)
	case directive == "$ORIGIN" && len(arguments) == 1:
		return in.setOrigin(arguments[0], s.Place)
	case directive == "$TTL" && len(arguments) == 1:
		if z.defaultTTL, _ = parseTTL(arguments[0]); z.defaultTTL.known {
			return nil
		}
	}
	return s.Errorf("%s cannot be followed by %s", directive, textfile.Quote(strings.Join(arguments, " ")))
}

// include reads a file whose path starts from the file that names it.
func (z *zoneScanner) include(s *statement, in scope) error {
	if in.depth++; in.depth > maxIncludeDepth {
		return s.Errorf("$INCLUDE is nested more than %d deep; does a file include itself?", maxIncludeDepth)
	}
	if len(s.fields) > 2 {
		if err := in.setOrigin(s.fields[2], s.Place); err != nil {
			return err
		}
	}
	path := unquote(s.fields[1])
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(s.File), path)
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return s.Errorf("%w", err)
	}
	file, err := z.reader.Open(path)
	if err != nil {
		return s.Errorf("cannot open the included file %s: %w", textfile.Quote(s.fields[1]), visibleError{err})
	}
	defer file.Close()
	return z.scanFile(textfile.NewLines(file, path), in)
}

var generateRange = regexp.MustCompile(`^(\d{1,10})-(\d{1,10})(?:/0*([1-9]\d{0,9}))?$`)

// generate reads BIND's $GENERATE START-STOP[/STEP] OWNER [TTL] [CLASS] TYPE DATA.
func (z *zoneScanner) generate(s *statement, in scope) error {
	parts := generateRange.FindStringSubmatch(s.fields[1])
	if parts == nil {
		return s.Errorf("the range of $GENERATE must be START-STOP or START-STOP/STEP, not %s", textfile.Quote(s.fields[1]))
	}
	start, stop, step := number(parts[1]), number(parts[2]), max(number(parts[3]), 1)
	if stop < start || (stop-start)/step >= maxGenerated {
		return s.Errorf("the range of $GENERATE must give from 1 to %d records", maxGenerated)
	}
	// Data of several fields is given in quotes.
	template := slices.Clone(s.fields[2:])
	if _, afterType := parseType(template[len(template)-2]); afterType {
		template[len(template)-1] = unquote(template[len(template)-1])
	}
	for i := start; i <= stop; i += step {
		line, err := substitute(strings.Join(template, " "), i)
		generated := fieldScanner{statement: statement{Place: s.Place}}
		if err == nil {
			err = generated.split(line)
		}
		if err == nil && (generated.inQuote || generated.parentheses > 0) {
			err = errors.New("a quote or a parenthesis in $GENERATE is not closed")
		}
		if err != nil {
			return s.Errorf("%w", err)
		}
		if err := z.readRecord(&generated.statement, &in); err != nil {
			return err
		}
	}
	return nil
}

// number reads digits that a pattern has matched. No digits are 0.
func number(text string) int64 {
	n, _ := strconv.ParseInt(text, 10, 64)
	return n
}

var (
	placeholder = regexp.MustCompile(`\\.|\$\$|\$\{[^}]*\}?|\$`)
	modifier    = regexp.MustCompile(`^\$\{([-+]?\d{1,10})(?:,(\d{1,3})(?:,([doxX]))?)?\}$`)
)

// substitute puts i in the place of each $ and ${OFFSET,WIDTH,BASE}.
func substitute(template string, i int64) (line string, err error) {
	line = placeholder.ReplaceAllStringFunc(template, func(found string) string {
		switch {
		case found[0] == '\\':
			return found
		case found == "$$":
			return "$"
		case found == "$":
			return strconv.FormatInt(i, 10)
		}
		parts := modifier.FindStringSubmatch(found)
		if parts == nil || i+number(parts[1]) < 0 {
			err = fmt.Errorf("%s in $GENERATE must be ${OFFSET,WIDTH,BASE}, with the base d, o, x or X, and give no number below 0", textfile.Quote(found))
			return found
		}
		return fmt.Sprintf("%0*"+(parts[3] + "d")[:1], int(number(parts[2])), i+number(parts[1]))
	})
	return line, err
}

// A visibleError makes safe an error that may repeat text from a file.
type visibleError struct{ error }

func (e visibleError) Error() string { return dnsname.Visible(e.error.Error()) }
func (e visibleError) Unwrap() error { return e.error }
