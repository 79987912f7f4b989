package zonefile

import (
	"errors"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// maxRecord leaves room for 65,535 octets of data that are all written as escapes.
const maxRecord = 1 << 20

var (
	errOpenParenthesis  = errors.New("a parenthesis opens in this record and is not closed; the file may be incomplete")
	errStrayParenthesis = errors.New("a parenthesis closes here, but none is open")
	errLastBackslash    = errors.New("the line ends in a backslash")
	errRecordTooLong    = errors.New("this record is over the limit of 1 MiB; check that its quotes and parentheses are closed")
)

// A statement is a record or a directive of a zone file (RFC 1035, section 5.1).
type statement struct {
	// fields keep their quotes and escapes.
	fields []string
	// indented is set if the owner is left out.
	indented bool
	// padded is set if anything, even a space, follows the last field.
	padded bool
	// quotesLines is set if a quote runs over the end of a line.
	quotesLines bool
	textfile.Place
}

// A fieldScanner splits the lines of one zone file into statements.
type fieldScanner struct {
	lines *textfile.Lines
	// comment is told of each line that is only a comment.
	comment func(textfile.Place, string)
	statement

	parentheses int
	// inQuote is set if the last field goes on in the next line.
	inQuote bool
}

// next reads a statement, and reports whether there was one.
func (s *fieldScanner) next() (bool, error) {
	s.fields, s.quotesLines = s.fields[:0], false
	for size := 0; ; {
		line, ok := s.lines.Next()
		if !ok {
			return false, s.atEnd()
		}
		if len(s.fields) == 0 && s.parentheses == 0 {
			if line.Text == "" {
				continue
			}
			size, s.Place, s.indented = 0, s.lines.Place(line.Number), line.Text[0] == ' ' || line.Text[0] == '\t'
			if line.Text[0] == ';' {
				s.comment(s.Place, line.Text)
				continue
			}
		}
		if size += len(line.Text) + 1; size > maxRecord {
			return false, s.Errorf("%w", errRecordTooLong)
		}
		if err := s.split(line.Text); err != nil {
			return false, s.lines.Place(line.Number).Errorf("%w", err)
		}
		if len(s.fields) > 0 && s.parentheses == 0 && !s.inQuote {
			s.padded = !strings.HasSuffix(line.Text, s.fields[len(s.fields)-1])
			return true, nil
		}
	}
}

func (s *fieldScanner) atEnd() error {
	switch {
	case s.lines.Err() != nil:
		return s.lines.Err()
	case s.inQuote:
		return s.Errorf("%w", textfile.ErrOpenQuote)
	case s.parentheses > 0:
		return s.Errorf("%w", errOpenParenthesis)
	}
	return nil
}

// split adds the fields of a line.
func (s *fieldScanner) split(text string) error {
	if s.inQuote {
		end, err := s.fieldEnd(text)
		if err != nil {
			return err
		}
		s.fields[len(s.fields)-1] += `\010` + text[:end]
		text, s.quotesLines = text[end:], true
	}
	for text != "" && !s.inQuote {
		end := 1
		switch text[0] {
		case ' ', '\t':
		case ';':
			return nil
		case '(':
			s.parentheses++
		case ')':
			if s.parentheses--; s.parentheses < 0 {
				return errStrayParenthesis
			}
		default:
			var err error
			if end, err = s.fieldEnd(text); err != nil {
				return err
			}
			s.fields = append(s.fields, text[:end])
		}
		text = text[end:]
	}
	return nil
}

var isZoneSyntax = octetSet(" \t;()\"\\")

func octetSet(octets string) (set [256]bool) {
	for _, c := range []byte(octets) {
		set[c] = true
	}
	return set
}

// fieldEnd finds the end of the field that text starts with. A quote can open
// within a field, as in alpn="h2,h3".
func (s *fieldScanner) fieldEnd(text string) (int, error) {
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case !isZoneSyntax[c]:
		case c == '\\':
			if i++; i == len(text) {
				if s.inQuote {
					return i - 1, nil // it escapes the line end, which split writes as \010
				}
				return 0, errLastBackslash
			}
		case c == '"':
			s.inQuote = !s.inQuote
		case !s.inQuote:
			return i, nil
		}
	}
	return len(text), nil
}

// unquote removes the quotes around a field, if it has them.
func unquote(field string) string {
	if inside, ok := strings.CutPrefix(field, `"`); ok && strings.HasSuffix(inside, `"`) {
		return inside[:len(inside)-1]
	}
	return field
}
