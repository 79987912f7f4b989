package lists

import (
	"encoding/xml"
	"errors"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// The namespaces of an escrow deposit (RFC 8909 and RFC 9022).
const (
	depositSpace   = "urn:ietf:params:xml:ns:rde-1.0"
	headerSpace    = "urn:ietf:params:xml:ns:rdeHeader-1.0"
	domainSpace    = "urn:ietf:params:xml:ns:rdeDomain-1.0"
	nndnSpace      = "urn:ietf:params:xml:ns:rdeNNDN-1.0"
	csvDomainSpace = "urn:ietf:params:xml:ns:csvDomain-1.0"
)

// encoding/xml keeps one whole token, and the names of the open elements. So these
// limits bound the memory.
const (
	maxToken = 1 << 20
	maxDepth = 32
)

var (
	errTokenTooLong = errors.New("a tag or a text here is over the limit of 1 MiB; the deposit may be damaged, so make it again")
	errDepositCut   = errors.New("the deposit stops before its end, so names are missing; copy or make it again")
)

// A deposit reads an escrow deposit in XML as a stream.
type deposit struct {
	path    string
	input   *tokenLimiter
	decoder *xml.Decoder
	depth   int
	holders *holders
	add     func(Registration) error

	watermark time.Time
	// counted is how many domains the header has counted, at countPlace.
	domains, counted int
	countPlace       textfile.Place
}

func readDeposit(text io.Reader, path string, holders *holders, add func(Registration) error) (time.Time, error) {
	d := &deposit{path: path, input: &tokenLimiter{text: text}, holders: holders, add: add}
	d.decoder = xml.NewDecoder(d.input)
	// The text has been converted to UTF-8, whatever its declaration says.
	d.decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	roots := 0
	err := d.children(func(root xml.StartElement) error {
		if roots++; roots > 1 {
			return d.place().Errorf("more XML follows the deposit; put each deposit in a file of its own")
		}
		return d.readRoot(root)
	})
	switch {
	case err != nil:
	case roots == 0:
		err = d.place().Errorf("%w", errDepositCut)
	case d.domains < d.counted:
		err = d.countPlace.Errorf("the header counts %d domains, but the deposit has only %d; make it again", d.counted, d.domains)
	case d.watermark.IsZero():
		err = textfile.Place{File: path}.Errorf("the deposit has no watermark that can be read, so its age is unknown; make it again")
	}
	return d.watermark, err
}

func (d *deposit) readRoot(root xml.StartElement) error {
	if root.Name != (xml.Name{Space: depositSpace, Local: "deposit"}) {
		return d.place().Errorf("the file is HTML or XML, but not an escrow deposit (RFC 9022); give a FULL deposit, or export the names and dates as CSV")
	}
	switch kind := attribute(root, "type"); kind {
	case "FULL":
	case "DIFF", "INCR":
		return d.place().Errorf("the deposit's type is %s, so it has only the changes; give a FULL deposit", kind)
	default:
		return d.place().Errorf("the deposit's type is not FULL, DIFF or INCR; give a FULL deposit")
	}
	return d.children(func(child xml.StartElement) error {
		switch child.Name {
		case xml.Name{Space: depositSpace, Local: "watermark"}:
			text, err := d.text()
			if d.watermark, _ = time.Parse(time.RFC3339, text); d.watermark.IsZero() {
				d.watermark = parseDate(text, time.UTC).dayFirst
			}
			return err
		case xml.Name{Space: depositSpace, Local: "contents"}:
			return d.children(d.readObject)
		}
		return nil
	})
}

func (d *deposit) readObject(object xml.StartElement) error {
	switch object.Name {
	case xml.Name{Space: headerSpace, Local: "header"}:
		return d.children(d.readCount)
	case xml.Name{Space: domainSpace, Local: "domain"}:
		return d.readDomain()
	case xml.Name{Space: nndnSpace, Local: "NNDN"}:
		return d.readNNDN()
	case xml.Name{Space: csvDomainSpace, Local: "contents"}:
		return d.place().Errorf("this deposit keeps its domains in CSV files; give its file of domains instead, and %s", chooseTheColumns)
	}
	return nil
}

// readCount keeps the largest count of domains. A header can also count those of one
// registrar or one zone, and such counts may overlap.
func (d *deposit) readCount(count xml.StartElement) error {
	if count.Name != (xml.Name{Space: headerSpace, Local: "count"}) || attribute(count, "uri") != domainSpace {
		return nil
	}
	place := d.place()
	text, err := d.text()
	if err != nil {
		return err
	}
	n, err := strconv.Atoi(text)
	if err != nil {
		return place.Errorf("the header's count of domains is not a number; make the deposit again")
	}
	if n > d.counted {
		d.counted, d.countPlace = n, place
	}
	return nil
}

func (d *deposit) readDomain() error {
	place := d.place()
	var name, created, registrant, original string
	if err := d.fields(domainSpace, map[string]*string{"name": &name, "crDate": &created, "registrant": &registrant, "originalName": &original}); err != nil {
		return err
	}
	entry, err := objectName(name, place)
	if err != nil {
		return err
	}
	d.domains++
	if date := parseDate(created, time.UTC); date.isClear() {
		entry.Created = date.dayFirst
	}
	return d.add(Registration{Entry: entry, Holder: d.holders.hash(registrant, place), AllowedVariant: original != ""})
}

// readNNDN reads a name that the registry keeps without a domain object. Only a
// mirrored one is delegated.
func (d *deposit) readNNDN() error {
	place := d.place()
	var name, state string
	if err := d.fields(nndnSpace, map[string]*string{"aName": &name, "nameState": &state}); err != nil || state != "mirrored" {
		return err
	}
	entry, err := objectName(name, place)
	if err != nil {
		return err
	}
	return d.add(Registration{Entry: entry, AllowedVariant: true})
}

func objectName(text string, place textfile.Place) (Entry, error) {
	if text == "" {
		return Entry{}, place.Errorf("this object has no name; make the deposit again")
	}
	entry, err := ParseName(text)
	if err != nil {
		return Entry{}, place.Errorf("the name of this object is not a domain name: %w", withoutText(err))
	}
	entry.Place = place
	return entry, nil
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name == (xml.Name{Local: name}) {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// fields reads the rest of the open element, and keeps the text of the wanted children.
func (d *deposit) fields(space string, wanted map[string]*string) error {
	return d.children(func(child xml.StartElement) (err error) {
		if field := wanted[child.Name.Local]; field != nil && child.Name.Space == space {
			*field, err = d.text()
		}
		return err
	})
}

// children reads the rest of the open element, and calls visit at the start of each
// child. It skips whatever visit leaves unread.
func (d *deposit) children(visit func(xml.StartElement) error) error {
	for depth := d.depth; d.depth >= depth; {
		token, err := d.next()
		if start, ok := token.(xml.StartElement); ok && d.depth == depth+1 {
			err = visit(start)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// text reads the rest of the open element, and returns its text.
func (d *deposit) text() (string, error) {
	var text []byte
	for depth := d.depth; d.depth >= depth; {
		token, err := d.next()
		if err != nil {
			return "", err
		}
		if part, ok := token.(xml.CharData); ok {
			if text = append(text, part...); len(text) > maxToken {
				return "", d.place().Errorf("%w", errTokenTooLong)
			}
		}
	}
	return strings.TrimSpace(string(text)), nil
}

// next reads a token. The end of the file closes the outermost level.
func (d *deposit) next() (xml.Token, error) {
	d.input.left = maxToken
	token, err := d.decoder.Token()
	if errors.Is(err, io.EOF) {
		d.depth = -1
		return nil, nil
	}
	if err != nil {
		return nil, d.place().Errorf("%w", d.explain(err))
	}
	switch token.(type) {
	case xml.StartElement:
		if d.depth++; d.depth > maxDepth {
			return nil, d.place().Errorf("elements are nested over the limit of %d deep; the deposit may be damaged, so make it again", maxDepth)
		}
	case xml.EndElement:
		d.depth--
	}
	return token, nil
}

// explain replaces the errors of encoding/xml, which can quote a holder.
func (d *deposit) explain(err error) error {
	syntax, _ := errors.AsType[*xml.SyntaxError](err)
	switch {
	case errors.Is(d.input.err, io.EOF):
		return errDepositCut
	case d.input.err != nil:
		return d.input.err
	case syntax != nil && syntax.Msg == "invalid UTF-8":
		return textfile.ErrNotUTF8
	}
	return errors.New("the XML is damaged here; find the fault with xmllint --stream --noout, or make the deposit again")
}

func (d *deposit) place() textfile.Place {
	line, _ := d.decoder.InputPos()
	return textfile.Place{File: d.path, Line: line}
}

// A tokenLimiter fails once it has given left octets. It keeps the error that it has returned.
type tokenLimiter struct {
	text io.Reader
	left int
	err  error
}

func (l *tokenLimiter) Read(p []byte) (n int, err error) {
	if l.left <= 0 {
		l.err = errTokenTooLong
		return 0, l.err
	}
	n, l.err = l.text.Read(p)
	l.left -= n
	return n, l.err
}
