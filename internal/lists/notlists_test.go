package lists

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func gzipped(content string) string {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = writer.Write([]byte(content))
	_ = writer.Close()
	return packed.String()
}

func TestCompressedFiles(t *testing.T) {
	packed := gzipped(plain)
	checkReadings(t, Reader{}, map[string]reading{
		"a list":    {packed, "क.भारत:1 ख.भारत:2", ""},
		"a zone":    {gzipped(soa1 + nsKa), "भारत:1 क.भारत:2", ""},
		"UTF-16":    {gzipped(utf16(plain, unicode.LittleEndian, unicode.UseBOM)), "क.भारत:1 ख.भारत:2", ""},
		"joined":    {packed + gzipped("ग\n"), "क.भारत:1 ख.भारत:2 ग:3", ""},
		"a bad sum": {packed[:len(packed)-8] + "\x00\x00\x00\x00" + packed[len(packed)-4:], "list: the gzip data is damaged", ""},
		"empty":     {gzipped(""), "list: the gzip file is empty when unpacked", ""},
		"twice":     {gzipped(packed), "list: the file is compressed twice, first with gzip", ""},
		"tar":       {gzipped(strings.Repeat("\x00", 257) + "ustar  \x00"), "list: the file is a tar archive; unpack it with tar", ""},
		"zip":       {"PK\x03\x04", "list: the file is a ZIP archive or a workbook; unpack an archive with unzip", ""},
		"raw":       {"\x00\x00\x00\x02\x00\x00\x00\x00", "list: the file is a zone in BIND's raw format; convert it with named-compilezone -f raw", ""},
	})
}

// The server's Opener fails at the end of a file that changed while it was read.
func TestAnErrorAfterWholeGzipDataIsNotLost(t *testing.T) {
	file := io.MultiReader(strings.NewReader(gzipped(plain)), iotest.ErrReader(io.ErrClosedPipe))
	if _, err := readAll(only(file), "list"); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func TestStrayCharactersAfterTheTLD(t *testing.T) {
	for name, want := range map[string]string{
		"ख.భారత్\u200C": "invisible character U+200C", "ख.भारत\u200B.": "invisible character U+200B", "ख.\u200Eभारत": "invisible character U+200E",
		"ख.भारत\uFE0F": "invisible character U+FE0F", "ख.xn--h2brj9c\u200D": "invisible character U+200D", "ख.in\u00AD": "invisible character U+00AD",
		"ख.भारत।": "stray character U+0964", "ख.भारत.॥": "stray character U+0965", "ख.भारत”": "stray character U+201D", "ख.भारत…": "stray character U+2026",
		"ख.भारत्": "stray character U+094D", "ख.भारत1": "stray character U+0031", "ख.भारत*": "stray character U+002A", "ख.भारत'": "stray character U+0027",
		"ख.भारतʼ": "stray character U+02BC", "ख.xn--h2brj9c-": "stray character U+002D",
	} {
		for _, content := range []string{"क.भारत\n" + name + "\n", "Id,Domain\n1," + name + "\n", "1,क.भारत\n2," + name + "\n"} {
			if got := read(content); !strings.HasPrefix(got, "list:2: ") || !strings.Contains(got, want) {
				t.Errorf("%q: got %q, want line 2 and %s", content, got, want)
			}
		}
	}
	for _, name := range []string{"क.भारतम्", "क.भारोत", "ক.ভাৰত", "a.இந்தியா", "a.بھارت", "a.in", "क।", "क।.भारत"} {
		if got := read(name); got != name+":1" {
			t.Errorf("%q: got %q", name, got)
		}
	}
}

const isJSON = "list:1: the file is JSON"

var notLists = map[string]reading{
	"JSON array":               {`["क.भारत","ख.भारत","ग.भारत"]`, isJSON, ""},
	"JSON, indented":           {"[\n  \"क.भारत\",\n  \"ख.भारत\"\n]\n", isJSON, ""},
	"JSON object":              {"\uFEFF{\n\"names\": []}", isJSON, ""},
	"JSON lines":               {`{"id":1,"domain":"क.भारत"}` + "\n", isJSON, ""},
	"JSON rows":                {`[[1,"क.भारत",2]]`, isJSON, ""},
	"JSON, empty":              {"[]\n", isJSON, ""},
	"JSON, a long one":         {"[" + strings.Repeat(`"क.भारत",`, 9000), isJSON, ""},
	"JSON, UTF-16":             {utf16(`[{"a":"क.भारत"}]`, unicode.LittleEndian, unicode.UseBOM), isJSON, ""},
	"JSON, a title":            {"All names\n['क.भारत', 'ख.भारत', 'ग.भारत']\n", "list:2: the file is JSON", ""},
	"XML":                      {"<?xml version=\"1.0\"?>\n", "list:1: the file is HTML or XML", ""},
	"SQL":                      {"-- a dump\n\nINSERT INTO d VALUES (1,'क.भारत',2),(2,'ख.भारत',2);\n", "list:3: the file is SQL", ""},
	"an empty array in a cell": {"[],क.भारत\n{},ख.भारत\n", "क.भारत:1 ख.भारत:2", ""},
	"JSON in a cell":           {"Tags,Domain\n\"[\"\"a\"\"]\",क.भारत\n", "क.भारत:2", ""},

	`\u`:         {`\u0915.\u092d` + "\n", `list:1: "\u0915.\u092d" is not a domain name: its letters are written as escapes, such as \u0915;`, ""},
	`\u, a cell`: {"1," + `\u0915.in` + "\n2,क.in\n", `list:1: "\u0915.in" is not a domain name: its letters are written as escapes`, ""},
	`\x`:         {`\xe0\xa4\x95`, `list:1: "\xe0\xa4\x95" is not a domain name: its letters are written as escapes, such as \xe0;`, ""},
	"octal":      {`\340\244\225`, `list:1: "\340\244\225" is not a domain name: it has an escape that the DNS does not use`, ""},
	`\n`:         {`क.भारत\nख.भारत`, `list:1: "क.भारत\nख.भारत" is not a domain name: it has an escape`, ""},
	"percent":    {"%E0%A4%95.in", `list:1: "%E0%A4%95.in" is not a domain name: its letters are written as escapes, such as %E0%A4;`, ""},
	"HTML":       {"&#2325;.in", `list:1: "&" is not a domain name: its letters are written as escapes`, ""},
	`\DDD`:       {`\224\164\149.a\.b`, `\224\164\149.a\.b:1`, ""},

	"NULL":                 {"Id,Domain\n1,क.भारत\n2,NULL\n", `list:3: column 2 ("Domain") has no name, only "NULL"`, ""},
	"NULL first":           {"Domain,Owner\nNULL,a\nक.भारत,b\n", `list:2: column 1 ("Domain") has no name`, ""},
	"NULL, no header":      {"1,NULL\n2,क.भारत\n3,ख.भारत\n", `list:1: column 2 has no name`, ""},
	`\N`:                   {"1\tक.भारत\n2\t\\N\n", `list:2: column 2 has no name, only "\N"`, ""},
	"NULL, one column":     {"NULL\nक.भारत\n", "list:1: column 1 has no name", ""},
	"nan among names":      {"Id,Domain\n1,क.भारत\n2,nan\n", `list:3: column 2 ("Domain") has no name`, ""},
	"null from jq":         {"क.भारत\nnull\n", "list:2: column 1 has no name", ""},
	"null in a mixed list": {"क.भारत\nख\nnull\n", "क.भारत:1 ख:2 null:3", ""},
	"null among labels":    {"Id,Domain\n1,क\n2,null\n3,null.भारत\n4,ख\n", "क:2 null:3 null.भारत:4 ख:5", ""},
	"NULL in a other":      {"Domain,Domain (IDN)\nxn--11b.in,क.in\nshop.in,NULL\n", "क.in:2 shop.in:3", ""},
	"BIND's log":           {"21-Dec-2026 09:00:00.000 client 192.0.2.1#53 (a.in): query: a.in IN A + (192.0.2.2)\n", `list:1: "21-Dec-2026 09:00:00.000 client 192.0.2.1" is not a domain name`, ""},
	"CoreDNS's log":        {`[INFO] 192.0.2.1:53 - 1 "A IN xn--11b.in. udp 40 false 512" NOERROR qr,aa,rd 99 0.1s` + "\n", "list:1: ", ""},
	"a client and a port":  {"192.0.2.1#53 (a.in): query\n", `list:1: "192.0.2.1" is not a domain name: it is an IP address`, ""},
	"questions":            {"xn--11b.in. IN A\nxn--21b.in. IN A\n", `list:1: "xn--11b.in. IN A" is not a domain name`, ""},
}

func TestTextThatIsNoList(t *testing.T) { checkReadings(t, Reader{}, notLists) }

func TestUTF8ThatWasReadInACodePage(t *testing.T) {
	for _, page := range []*charmap.Charmap{charmap.Macintosh, charmap.Windows1252, charmap.Windows1250, charmap.Windows1251, charmap.CodePage437, charmap.CodePage850} {
		for _, content := range []string{"कमल.भारत\n", "Id,Domain\n1,కమల.భారత్\n", "1,कमल\n"} {
			misread, _ := page.NewDecoder().String(content)
			if got := read(misread); !strings.Contains(got, "opened in another encoding") {
				t.Errorf("%s: %q gives %q", page, misread, got)
			}
		}
	}
}
