package lists

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties("300")
	os.Exit(m.Run())
}

func readAll(r Reader, path string) (entries []Entry, err error) {
	err = r.Read(path, func(e Entry) error {
		entries = append(entries, e)
		return nil
	})
	return entries, err
}

// only serves one stream as the file "list", and no other file.
func only(content io.Reader) Reader {
	return Reader{Open: func(path string) (io.ReadCloser, error) {
		if path != "list" {
			return nil, os.ErrNotExist
		}
		return io.NopCloser(content), nil
	}}
}

// summary spells what was read as "name:line name:line", or gives the error.
func summary(entries []Entry, err error) string {
	if err != nil {
		return err.Error()
	}
	var parts []string
	for _, e := range entries {
		parts = append(parts, fmt.Sprintf("%s:%d", dnsname.Unicode(e.Name), e.Line))
	}
	return strings.Join(parts, " ")
}

func read(content string) string { return summary(readAll(only(strings.NewReader(content)), "list")) }

// readNoted is read with further choices, and gives the notes too.
func readNoted(r Reader, content string) (result, notes string) {
	r.Open = only(strings.NewReader(content)).Open
	r.Note = func(place textfile.Place, note string) { notes += fmt.Sprintf("%s: %s\n", place, note) }
	result = summary(readAll(r, "list"))
	return result, notes
}

// A reading is a file with what it must give. want is all the names, or the start
// of the error. note is a part of the notes; if it is empty, there must be none.
type reading struct{ content, want, note string }

func checkReadings(t *testing.T, r Reader, readings map[string]reading) {
	t.Helper()
	for name, tc := range readings {
		got, notes := readNoted(r, tc.content)
		isError := strings.HasPrefix(tc.want, "list:")
		if got != tc.want && (!isError || !strings.HasPrefix(got, tc.want)) {
			t.Errorf("%s:\ngot  %.300s\nwant %s", name, got, tc.want)
		}
		if !isError && (!strings.Contains(notes, tc.note) || tc.note == "" && notes != "") {
			t.Errorf("%s: got the notes %q, want %q", name, notes, tc.note)
		}
	}
}

func utf16(text string, order unicode.Endianness, bom unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, bom).NewEncoder().String(text)
	return encoded
}

const plain = "क.भारत\nख.भारत\n"

var forms = map[string][2]string{
	"no last line end":     {"क.भारत\nख.भारत", "क.भारत:1 ख.भारत:2"},
	"CR":                   {"क.भारत\r\rख.भारत\r", "क.भारत:1 ख.भारत:3"},
	"BOMs, CRLF, Ctrl-Z":   {"\uFEFFक.भारत\r\n\uFEFFख.भारत\r\n\x1A", "क.भारत:1 ख.भारत:2"},
	"UTF-16LE":             {utf16(plain, unicode.LittleEndian, unicode.UseBOM), "क.भारत:1 ख.भारत:2"},
	"UTF-16BE":             {utf16(plain, unicode.BigEndian, unicode.UseBOM), "क.भारत:1 ख.भारत:2"},
	"UTF-16LE, no BOM":     {utf16(plain, unicode.LittleEndian, unicode.IgnoreBOM), "क.भारत:1 ख.भारत:2"},
	"UTF-16BE, no BOM":     {utf16(plain, unicode.BigEndian, unicode.IgnoreBOM), "क.भारत:1 ख.भारत:2"},
	"UTF-16, no NUL":       {utf16("कमल", unicode.LittleEndian, unicode.IgnoreBOM), "कमल:1"},
	"one-letter lines":     {"a\nb\nc\n", "a:1 b:2 c:3"},
	"comments":             {"# a, b; c\nक.भारत # one, \"two\n  # x\nख#y\n", "क.भारत:2 ख:4"},
	"quotes and padding":   {"\t\"क.भारत\" \n\u00A0“ख.भारत.”\n'XN--11B'\n", "क.भारत:1 ख.भारत:2 क:3"},
	"wide dot":             {"क。भारत\n", "क.भारत:1"},
	"U+095C":               {"\u095C.भारत\n", "ड\u093C.भारत:1"},
	"ZWNJ is kept":         {"क्\u200Cष\nक्\u200C\n", "क्\u200Cष:1 क्\u200C:2"},
	"apostrophe is kept":   {"कु'न\n", "कु'न:1"},
	"a word like a header": {"कमल\nडोमेन\nname\n", "कमल:1 डोमेन:2 name:3"},
	"one column, header":   {"sep=,\nDomain Name\nक.भारत\n", "क.भारत:3"},
	"one column, title":    {"Registered names, December\nक.भारत\n", "क.भारत:2"},
	"one column, both":     {"पंजीकृत नाम सूची\nDomain\nक\n", "क:3"},
	"only a header":        {"Id,Domain\n", ""},
	"only comments":        {"# none\n\n", ""},

	"title and header":       {"Names, December\n\nId,Domain\n1,क.भारत\n,\n2,ख.भारत\n", "क.भारत:4 ख.भारत:6"},
	"no header":              {"1;राम;क.भारत;ns.example.net\n2;राम, लाल;ख.भारत;ns.example.net\n", "क.भारत:1 ख.भारत:2"},
	"unknown header":         {"क्रम,पता\n1,क.भारत\n2,ख.भारत\n", "क.भारत:2 ख.भारत:3"},
	"Name is the registrant": {"Name,Site\nराम,क.भारत\n", "क.भारत:2"},
	"Domain beats a host":    {"Domain\tNS\nक\tns.क.भारत\nख\tns.क.भारत\n", "क:2 ख:3"},
	"both spellings":         {"xn--11b.xn--h2brj9c\tक.भारत\n", "क.भारत:1"},
	"ASCII names first":      {"Id,Domain\n1,nic\n2,क\n", "nic:2 क:3"},
	"empty first column":     {";Id;Domain\n;1;क.भारत\n", "क.भारत:2"},
	"empty other columns":    {"क,,\nख,,\n", "क:1 ख:2"},
	"repeated header":        {"Id,Domain\n1,क\nId,Domain\n1,ख\n", "क:2 ख:4"},
	"padded quotes":          {"1, \"a, \"\"b\"\"\" , \"क.भारत\" \n", "क.भारत:1"},
	"cell of several lines":  {"1\t\"a, b\n# c\"\tक.भारत\n2\td, e\tख.भारत\n", "क.भारत:1 ख.भारत:3"},
	"spreadsheet error":      {"#DIV/0!,क.भारत\n#N/A,ख.भारत\n#3,ग.भारत\n", "क.भारत:1 ख.भारत:2"},

	"a title like a header":      {"Domain names,,\n,,\nID,Name,Status\n1,क.भारत,ok\n2,ख.भारत,ok\n", "क.भारत:4 ख.भारत:5"},
	"a wide title like a header": {"Domains,December\nID,Site\n1,क.भारत\n2,ख.भारत\n", "क.भारत:3 ख.भारत:4"},
	"a title with the zone":      {"Names under सरकार.भारत\nक.भारत\n", "क.भारत:2"},
	"a title in Hindi":           {"पंजीकृत नाम\nक.भारत\n", "क.भारत:2"},
	"a header in Hindi":          {"डोमेन\nक.भारत\n", "क.भारत:2"},
	"values like a header":       {"Name,Kind\nshop,IDN\nक,IDN\nख,IDN\n", "shop:2 क:3 ख:4"},
	"values and no header":       {"1,क,domain\n2,ख,domain\n", "क:1 ख:2"},
	"Label beats a server":       {"Label,Name server\nक,ns.क.भारत\nख,ns.ख.भारत\n", "क:2 ख:3"},
	"Label beats a constant":     {"Label,Under\nक,सरकार.भारत\nख,सरकार.भारत\n", "क:2 ख:3"},
	"Label beats a town":         {"Label,Town\nshop,दिल्ली\nbank,जम्मू\nक,कठुआ\n", "shop:2 bank:3 क:4"},
	"Name beats hosts":           {"Name,Primary\nshop,a.example\nbank,b.example\nक,c.example\n", "shop:2 bank:3 क:4"},
	"label and full name":        {"Label,Full\nक,क.भारत\n", "क.भारत:2"},
	"facts above the header":     {"Zone,भारत\n\nDomain,Person\nक,राम\nshop,सीता\nbank,गीता\n", "क:4 shop:5 bank:6"},
	"names above the header":     {"राम,क.भारत\nPerson,Domain\nसीता,ख.भारत\n", "क.भारत:1 ख.भारत:3"},
	"labels above the header":    {"क,ok\nख,ok\nLabel,Status\nग,ok\n", "क:1 ख:2 ग:4"},
	"a wordy heading":            {"Domain with TLD,Name\nक.भारत,Ram\nख.भारत,Sita\n", "क.भारत:2 ख.भारत:3"},
	"a misleading heading":       {"Owner name,Name\nक.भारत,Ram\nख.भारत,Sita\n", "क.भारत:2 ख.भारत:3"},
	"a header in two scripts":    {"Domain,स्वामी,2026\nक,राम,1\nख,सीता,2\n", "क:2 ख:3"},
	"a column called #":          {"#,Domain,Person\n1,क,राम\n", "क:2"},
	"a table like a zone":        {"क.भारत\tNS\ta.example\nख.भारत\tNS\ta.example\n", "क.भारत:1 ख.भारत:2"},
	"a header like an SOA":       {"Domain\tSOA\tStatus\nक.भारत\t1\tok\n", "क.भारत:2"},

	"an odd owner": {"$ORIGIN in.\n0/25.a NS a.\n", "0/25.a.in:2"},
	"zone file": {
		"; a, b\n$ORIGIN xn--h2brj9c.\n$TTL 60\n@ SOA a. b. (\n 1 2 3 4 5 )\n\nXN--11B NS a.\n  NS b.\nns.ख TXT (\n\"x\" )\n" +
			"h NSEC3 1 0 0 - 2vptu5timamqttgl4luu9kg21e0aor3s A\nh RRSIG NSEC3 13 2 60 20300101000000 20200101000000 1 a. AAAA\n",
		"भारत:4 क.भारत:7 क.भारत:8 ns.ख.भारत:9",
	},
	"output of dig":    {"\n; <<>> DiG <<>> axfr\nxn--11b.xn--h2brj9c.\t60\tIN\tNS\ta.\n", "क.भारत:3"},
	"no class, no TTL": {"xn--11b.xn--h2brj9c. NS a.\nxn--21b.xn--h2brj9c. NS a.", "क.भारत:1 ख.भारत:2"},
}

func TestForms(t *testing.T) {
	for name, tc := range forms {
		if got := read(tc[0]); got != tc[1] {
			t.Errorf("%s: got %q, want %q", name, got, tc[1])
		}
	}
}

func TestLineEndsSplitAcrossReads(t *testing.T) {
	got := summary(readAll(only(iotest.OneByteReader(strings.NewReader("क\r\n\r\nख\r\rग"))), "list"))
	if want := "क:1 ख:3 ग:5"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

var broken = [][2]string{
	{"क\n192.0.2.1.\n", `list:2: "192.0.2.1." is not a domain name: it is an IP address`},
	{"क\ncaf\xE9s\n", "list:2: this line has bytes that are not UTF-8"},
	{"क\n\xE0\xA4", "list:2: this line ends in a UTF-8 character that is cut in half"},
	{utf16(plain, unicode.LittleEndian, unicode.UseBOM)[:19], "list:2: a UTF-16 character is damaged or cut in half"},
	{"\xFF\xFE\x00\x00a\x00\x00\x00", "list: the file is in UTF-32"},
	{"PK\x03\x04", "list: the file is a ZIP archive or a workbook"},
	{"किताब.भारत\n\x00\x00\x00", "list:2: this line has a NUL byte"},
	{"???.????\n", `list:1: "???.????" is not a domain name: it has '?' where a legacy code page lost a letter`},
	{"1,???.????,2026\n", "list:1: \"???.????\" is not a domain name: it has '?'"},
	{"à¤•à¤².à¤\u00adà¤¾\n", "list:1: \"à¤•à¤².à¤\\u00ADà¤¾\" is not a domain name: it is UTF-8 that was opened in another encoding"},
	{"किताब भारत\nख.भारत\n", "list:1: \"किताब भारत\" is not a domain name: it has white space"},
	{"क.भारत 2026\nख.भारत\n", "list:1: \"क.भारत 2026\" is not a domain name"},
	{"क..भारत\n", "list:1: \"क..भारत\" is not a domain name: a label is empty"},
	{"<क>\n", "list:1: \"<क>\" is not a domain name: it has '<' in it"},
	{"service unavailable\n", "list:1: \"service unavailable\" is not a domain name"},
	{"क\n\x1b[2J\n", `list:2: "\u001B[2J" is not a domain name`},
	{plain + "ग.भारत,घ.भारत\n", "list:3: \"ग.भारत,घ.भारत\" is not a domain name: it has ','"},
	{"क.भारत,ख.भारत\n", "list:1: two columns could each be the names, column 1 and column 2"},
	{strings.Repeat("क.भारत,xn--11b.xn--h2brj9c\n", 300) + "ख.भारत,ग.भारत\n", "list:301: two columns could each be the names"},
	{"Name,Site\nराम,कमल\n", `list:2: two columns could each be the names, column 1 ("Name") and column 2 ("Site")`},
	{"Owner,Domain\nराम,क.भारत\nराम,ख.भारत\nराम, लाल,ग.भारत\n", `list:4: column 2 ("Domain") has "लाल", and the name is in another column`},
	{"Name,Domain\nक,भारत\nख,भारत\n", `list:1: column 2 ("Domain") is the same in every row`},
	{"Label,Person\nक,आर.शर्मा\nख,के.वर्मा\n", "list:2: two columns could each be the names"},
	{"Id,Domain\n1,a b\n", `list:2: "a b" is not a domain name`},
	{"$ORIGIN a.\nb NS c.\nd NS\n", "list:3: the NS record has no data"},
	{"Id,Domain\n1,क\n2\n", `list:3: column 2 ("Domain") has no name`},
	{"Domain,Owner\nक,\"a\nख,b\n", "list:2: a quote opens here and is not closed"},
	{"Domain,Owner\nक,\"a\nख,\"b\"\n", "list:2: a quote opens here and is not closed"},
	{"Domain,Owner\nक,\"a\n" + strings.Repeat("ख,b\n", 20_000), "list:2: a quote opens here, and its row is over the limit of 64 KiB"},
	{"क\n" + strings.Repeat("a", textfile.MaxLine+1) + "\n", "list:2: this line is over the limit of 64 KiB"},
	{"@ IN SOA a. b. 1 2 3 4 5\n", "list:1: \"@\" is a relative name, and the origin is not known; put an $ORIGIN line"},
	{"$ORIGIN a.\nb NS c.\nd A 1.2.3\n", "list:3: the A record has bad data"},
	{"$ORIGIN a.\n??? NS c.\n", "list:2: \"???.a.\" is not a domain name"},
	{"$ORIGIN a.\n$INCLUDE other\n", "list:2: cannot open the included file"},
}

func TestWhatIsNoListIsRefusedWithPlaceAndCause(t *testing.T) {
	for _, tc := range broken {
		if got := read(tc[0]); !strings.HasPrefix(got, tc[1]) {
			t.Errorf("%.60q:\ngot  %.200s\nwant %s", tc[0], got, tc[1])
		}
	}
}

func TestSharedSamples(t *testing.T) {
	names := func(file string) ([]string, error) {
		entries, err := readAll(Reader{}, testenv.Shared(t, "lists/"+file))
		var names []string
		for _, e := range entries {
			names = append(names, e.Name)
		}
		return names, err
	}
	want, err := names("clean.txt")
	if err != nil || len(want) != 6 {
		t.Fatalf("clean.txt: got %v, %v", want, err)
	}
	for file := range strings.FieldsSeq("a-labels.txt decomposed.txt export.csv notepad.txt precomposed.txt semicolons.csv unicode-text.txt") {
		if got, err := names(file); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v", file, got, err)
		}
	}
}

func TestIncludedFilesKeepTheirOwnLines(t *testing.T) {
	dir := t.TempDir()
	included := testenv.Write(t, filepath.Join(dir, "sub", "more"), "\nxn--21b NS a.\n")
	main := testenv.Write(t, filepath.Join(dir, "zone"), "$INCLUDE sub/more\nxn--11b NS a.\n")
	got, err := readAll(Reader{Origin: "in."}, main)
	want := []Entry{{Name: "xn--21b.in.", Host: "a.", Place: textfile.Place{File: included, Line: 2}}, {Name: "xn--11b.in.", Host: "a.", Place: textfile.Place{File: main, Line: 2}}}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestWhatIsSkippedIsNoted(t *testing.T) {
	for content, want := range map[string]string{
		"My names\nक.भारत\n": "list:1: this line is read as a title or a header, and is skipped",
		"1,क\n2,ख\n":         "list: the names are read from column 2; to be sure, " + chooseTheColumn,
		"Id,Domain\n#101,क.भारत\n102,ख.भारत\n":            "list:2: this row has a name, but it starts with #, so it is skipped as a comment",
		"Domain,At\nक.भारत,\"12\nख.भारत,x\nग.भारत,5\"\n":  "list:2: " + textfile.NoteQuotedLines,
		"$ORIGIN in.\nin NS a.\na.in NS a.\nb.in NS a.\n": "list:3: a.in.in ends in its zone twice; is a last dot missing?",
		"":                 "list: the file has no names",
		"Id,Domain\n1,क\n": "",
	} {
		got, r := "", only(strings.NewReader(content))
		r.Note = func(place textfile.Place, note string) { got += fmt.Sprintf("%s: %s", place, note) }
		if _, err := readAll(r, "list"); err != nil || got != want {
			t.Errorf("%q: got %q, %v; want %q", content, got, err, want)
		}
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestLimits(t *testing.T) {
	if got := read("#" + strings.Repeat("a", textfile.MaxLine-1) + "\r\nक\n"); got != "क:2" {
		t.Errorf("a line of just 64 KiB: got %q", got)
	}
	if _, err := readAll(only(endless('a')), "list"); !errors.Is(err, textfile.ErrLineTooLong) {
		t.Errorf("a line with no end: got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, readings := range []map[string]reading{transfers, oddZones, notLists, headers} {
		for _, tc := range readings {
			if len(tc.content) < 1000 {
				f.Add(tc.content, "", false)
			}
		}
	}
	for _, column := range []string{"", "2", "Site"} {
		f.Add("Id,Site,Created\n1,क.भारत,03/04/2020\n2,ख.भारत,13/04/2020 10:00\n", column, true)
	}
	for _, tc := range forms {
		f.Add(tc[0], "", false)
	}
	for _, tc := range broken {
		if len(tc[0]) < 200 {
			f.Add(tc[0], "", false)
		}
	}
	f.Fuzz(func(t *testing.T, content, column string, dates bool) {
		r := only(strings.NewReader(content))
		r.Column, r.Dates = column, dates
		entries, err := readAll(r, "list")
		if err != nil && (!strings.HasPrefix(err.Error(), "list:") || strings.ContainsFunc(err.Error(), dnsname.Invisible)) {
			t.Fatalf("the error has no place, or is not safe to print: %q", err)
		}
		for _, e := range entries[:min(len(entries), 100)] {
			if e.Line < 1 || e.Name != dnsname.OnTheWire(e.Name) {
				t.Fatalf("got the entry %+v", e)
			}
			if !e.Bare && checkEnding(Spell(e.Name), e.Name) != nil {
				continue // only a zone file can have such a name
			}
			if again, err := ParseName(clean(Spell(e.Name))); len(e.Name) < 250 && (err != nil || again.Name != e.Name) {
				t.Fatalf("%q is spelled %q, which reads as %q, %v", e.Name, Spell(e.Name), again.Name, err)
			}
		}
	})
}
