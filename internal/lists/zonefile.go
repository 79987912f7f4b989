package lists

import (
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// Registers reports whether a record makes its owner a registered name. NSEC3
// owners are hashes, and an RRSIG may sit at one.
func Registers(rr dns.RR) bool {
	rrtype := rr.Header().Rrtype
	return rrtype != dns.TypeNSEC3 && rrtype != dns.TypeRRSIG
}

// isZoneFile looks at the first line that is no comment.
func isZoneFile(sample []Line) bool {
	var records []string
	for _, line := range sample {
		if !isBlankOrComment(line.Text, ';') && !isBlankOrComment(line.Text, '#') {
			records = append(records, line.Text)
		}
	}
	if len(records) == 0 {
		return false
	}
	fields := strings.Fields(strings.ToUpper(records[0]))
	if slices.Contains([]string{"$ORIGIN", "$TTL", "$INCLUDE", "$GENERATE"}, fields[0]) {
		return true
	}
	// The type follows the owner, and at most a TTL and a class. Data follows it.
	for i := 1; i < min(len(fields)-1, 4); i++ {
		if _, isType := dns.StringToType[fields[i]]; isType && (isSOA(fields[i:]) || slices.Contains(fields[:i], "IN")) {
			return true
		}
	}
	// "name NS host" might also be a header, whose next line is no record, or a row
	// of a table, whose full name has no last dot.
	if likenessOf(fields[0]) == idnName && !strings.HasSuffix(fields[0], ".") {
		return false
	}
	parser := dns.NewZoneParser(strings.NewReader(strings.Join(records[:min(len(records), 2)], "\n")+"\n"), ".", "")
	parser.SetDefaultTTL(0)
	_, isRecord := parser.Next()
	parser.Next()
	return isRecord && len(fields) > 2 && parser.Err() == nil
}

func isSOA(fields []string) bool {
	const leastFields = 4 // the type, two names, and the serial or a parenthesis
	return fields[0] == "SOA" && (len(fields) >= leastFields && strings.Contains(fields[1]+fields[2], ".") || slices.Contains(fields, "("))
}

// endsTwice reports whether name has its last label twice at its end, and more
// before. A full name without its last dot becomes that.
func endsTwice(name string) bool {
	rest, last := dnsname.CutLast(name)
	return strings.HasSuffix(rest, "."+last+".")
}

// A zoneReader feeds a zone file and the files that it includes to miekg/dns. It
// keeps track of the line, which that parser only reveals in its errors.
type zoneReader struct {
	open Opener
	// start is where the record that is being read began. fresh is set until the
	// first line of the next one is seen.
	start Place
	fresh bool
	last  Place
	err   error
	files []io.Closer
}

func (r Reader) readZone(lines *Lines, add func(Entry) error) error {
	z := &zoneReader{open: r.Open, fresh: true}
	defer func() {
		for _, file := range z.files {
			_ = file.Close()
		}
	}()
	path, err := filepath.Abs(lines.file)
	if err != nil {
		return err
	}
	parser := dns.NewZoneParser(&zoneText{zone: z, lines: lines}, r.Origin, filepath.ToSlash(path))
	parser.SetDefaultTTL(0)
	parser.SetIncludeAllowed(true)
	parser.SetIncludeFS(z)

	previous, doubled := "", false
	for rr, ok := parser.Next(); ok && z.err == nil; rr, ok = parser.Next() {
		z.fresh = true
		owner := rr.Header().Name
		if owner == previous || owner == dnsname.Root || !Registers(rr) {
			continue
		}
		previous = owner
		entry, err := parseName(owner, damaged) // any octet may be in an owner
		if err != nil {
			return z.start.errorf("%w", err)
		}
		if !doubled && endsTwice(entry.Name) {
			doubled = true
			r.Note(z.start, dnsname.Describe(entry.Name)+" ends in its zone twice; is a last dot missing?")
		}
		if err := add(Entry{Name: entry.Name, Apex: rr.Header().Rrtype == dns.TypeSOA, Place: z.start}); err != nil {
			return err
		}
	}
	if z.err != nil || parser.Err() == nil {
		return z.err
	}
	return z.last.errorf("%s", explainZoneError(parser.Err(), r.Origin))
}

var parseErrorParts = regexp.MustCompile(`(?s)dns: (.*) at line: \d+:\d+$`)

func explainZoneError(err error, origin string) string {
	cause := err.Error()
	if parts := parseErrorParts.FindStringSubmatch(cause); parts != nil {
		cause = parts[1]
	}
	if origin == "" && strings.HasPrefix(cause, "bad owner name") {
		cause += "; if it is a relative name, put an $ORIGIN line before it"
	}
	return "in this zone file: " + dnsname.Visible(cause)
}

// Open serves $INCLUDE. The parser passes an absolute path less its first slash.
func (z *zoneReader) Open(name string) (fs.File, error) {
	path := filepath.FromSlash(name)
	if !filepath.IsAbs(path) {
		path = string(filepath.Separator) + path
	}
	file, err := z.open(path)
	if err != nil {
		return nil, err
	}
	z.files = append(z.files, file)
	return &zoneText{zone: z, lines: NewLines(file, path)}, nil
}

// zoneText is one file as UTF-8 with LF line ends. The parser reads it through
// ReadByte and so never gets ahead of the record that it returns.
type zoneText struct {
	zone  *zoneReader
	lines *Lines
	// rest is what is left of the line, and pending is set until its end is given.
	rest    string
	pending bool
	ended   bool
}

func (t *zoneText) ReadByte() (byte, error) {
	if !t.pending {
		line, ok := t.lines.Next()
		if !ok {
			if err := t.lines.Err(); err != nil {
				t.zone.err = err
			}
			if t.ended {
				return 0, io.EOF
			}
			// At the very end the parser takes a record without data, as of a file cut short.
			t.ended = true
			return '\n', nil
		}
		t.rest, t.pending = line.Text, true
		t.zone.entering(line, t.lines.place(line.Number))
	}
	if t.rest == "" {
		t.pending = false
		return '\n', nil
	}
	c := t.rest[0]
	t.rest = t.rest[1:]
	return c, nil
}

func (z *zoneReader) entering(line Line, place Place) {
	z.last = place
	if z.fresh && !isBlankOrComment(line.Text, ';') {
		z.start, z.fresh = place, line.Text[0] == '$'
	}
}

func (t *zoneText) Read(p []byte) (n int, err error) {
	for ; n < len(p); n++ {
		if p[n], err = t.ReadByte(); err != nil {
			break
		}
	}
	return n, err
}

// Stat and Close complete fs.File. The zoneReader closes the files.
func (t *zoneText) Stat() (fs.FileInfo, error) { return nil, errors.ErrUnsupported }
func (t *zoneText) Close() error               { return nil }
