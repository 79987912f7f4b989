package lists

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// registrations spells each as "NAME DATE HOLDER", with holders lettered in order of
// appearance, and then the watermark. Or it gives the error.
func registrations(content, columns string) (result, notes string) {
	r := only(strings.NewReader(content))
	r.Note = func(place textfile.Place, note string) { notes += fmt.Sprintf("%s: %s\n", place, note) }
	letters := map[uint64]rune{0: '-'}
	var parts []string
	watermark, err := r.ReadRegistrations("list", strings.FieldsFunc(columns, func(r rune) bool { return r == ',' }), func(reg Registration) error {
		if letters[reg.Holder] == 0 {
			letters[reg.Holder] = 'A' + rune(len(letters)) - 1
		}
		date := strings.Replace(reg.Created.Format(time.DateOnly), "0001-01-01", "-", 1)
		if reg.Before {
			date = "<" + date
		}
		part := fmt.Sprintf("%s %s %c", dnsname.Unicode(reg.Name), date, letters[reg.Holder])
		if reg.AllowedVariant {
			part += " allowed"
		}
		parts = append(parts, part)
		return nil
	})
	if err != nil {
		return err.Error(), notes
	}
	if !watermark.IsZero() {
		parts = append(parts, watermark.UTC().Format(time.RFC3339))
	}
	return strings.Join(parts, ", "), notes
}

// An export is like a reading. Every holder in one has "secret" in it.
type export struct{ content, columns, want, note string }

func checkExports(t *testing.T, exports map[string]export) {
	t.Helper()
	for name, tc := range exports {
		got, notes := registrations(tc.content, tc.columns)
		isError := strings.HasPrefix(tc.want, "list:")
		if got != tc.want && (!isError || !strings.HasPrefix(got, tc.want)) {
			t.Errorf("%s:\ngot  %.300s\nwant %s", name, got, tc.want)
		}
		if !isError && (!strings.Contains(notes, tc.note) || strings.Count(notes, "\n") != min(len(tc.note), 1)) {
			t.Errorf("%s: got the notes %q, want %q", name, notes, tc.note)
		}
		if strings.Contains(strings.ToLower(got+notes), "secret") {
			t.Errorf("%s: a holder shows in %q or %q", name, got, notes)
		}
	}
}

const (
	heldHeader = "Domain,Created,Registrant\n"
	heldRows   = "क.भारत,2020-01-02,secret-1\nख.भारत,2021-01-02,secret-2\n"
	heldNames  = "क.भारत 2020-01-02 A, ख.भारत 2021-01-02 B"
	unheld     = "क.भारत 2020-01-02 -, ख.भारत 2021-01-02 -"
)

var tableExports = map[string]export{
	"headings":          {heldHeader + heldRows, "", heldNames, ""},
	"UTF-16, packed":    {gzipped(utf16(heldHeader+heldRows, unicode.LittleEndian, unicode.UseBOM)), "", heldNames, ""},
	"an ID is better":   {"Owner,Domain,Created,Registrant ID\nx,क.भारत,2020-01-02,1\nx,ख.भारत,2021-01-02,2\n", "", heldNames, ""},
	"case and spaces":   {heldHeader + "क,2020-01-02,Secret  \u095C\nख,2020-01-02,secret ड\u093C # sold\n", "", "क 2020-01-02 A, ख 2020-01-02 A", ""},
	"a # in a holder":   {heldHeader + strings.ReplaceAll(heldRows, "t-", "t#"), "", heldNames, ""},
	"unknown holders":   {heldHeader + "क,2020-01-02,\nख,,REDACTED FOR PRIVACY\nग,,n/a\nघ,,--\n", "", "क 2020-01-02 -, ख - -, ग - -, घ - -", "list:3: the holder is a placeholder, here and for 3 of 4"},
	"one holder":        {heldHeader + strings.Repeat("क,2020-01-02,secret\n", 9) + "ख,,x\n", "", strings.Repeat("क 2020-01-02 A, ", 9) + "ख - B", "nearly every name has the same holder"},
	"a large holder":    {heldHeader + strings.Repeat("ख,,x\n", 3) + strings.Repeat("क,2020-01-02,secret\n", 7), "", strings.Repeat("ख - A, ", 3) + strings.Repeat("क 2020-01-02 B, ", 6) + "क 2020-01-02 B", ""},
	"before":            {"Domain,Created\nक,before 1996-01-01\nख,Before Aug-1996\nग,pre-1997\nघ,before long\n", "", "क <1996-01-01 -, ख <1996-08-01 -, ग <1997-01-01 -, घ - -", ""},
	"a late order":      {heldHeader + "क,before 03/04/1996,secret\nख,13/04/2020,x\n", "", "क <1996-04-03 A, ख 2020-04-13 B", ""},
	"cells that moved":  {heldHeader + heldRows + "ग.भारत,2022-01-02,secret, Ram\n", "", heldNames + ", ग.भारत - -", "list:4: this row has too many cells"},
	"a date that moved": {"Label,Town,Updated,Created\nक,a,2024-01-01,2020-01-02\nख,a, b,2024-01-01,\n", "", "क 2020-01-02 -", "list:3: this row has too many cells"},
	"wide digits":       {heldHeader + "क,2020-01-02,13\nख,,１３\nग,,#DIV/0!\n", "", "क 2020-01-02 A, ख - A, ग - -", "list:4: the holder is a placeholder"},
	"no last line end":  {heldHeader + strings.TrimSpace(heldRows), "", heldNames, "list:3: the last line has no line end"},
	"chosen headings":   {"Site,Since,Who\n" + heldRows, "site,SINCE,Who", heldNames, ""},
	"chosen, mixed":     {"Site,Since,Who\n" + heldRows, "1,Since,3", heldNames, ""},
	"no header":         {heldRows, "1,2,3", heldNames, ""},
	"labels, no header": {"क,before 1996-01-01,secret\nख,2021-01-02,x\n", "1,2,3", "क <1996-01-01 A, ख 2021-01-02 B", ""},
	"a chosen order":    {"Site,Since (MM/DD/YYYY)\nक.भारत,01/02/2020\n", "1,2", "क.भारत 2020-01-02 -", ""},
	"holder left out":   {heldHeader + heldRows, "1,2", unheld, "column 3 seems to have the holder, but is not read"},
	"chosen registrar":  {"Domain,Created,Registrar\n" + heldRows, "1,2,3", heldNames, "column 3 seems to have the registrar"},

	"empty":              {"", "", "list: the file has no names", ""},
	"only a header":      {heldHeader, "", "list: the file has no names", ""},
	"a zone":             {soa1 + nsKa, "", "list: this is a zone file", ""},
	"a plain list":       {plain, "", `list: no column is headed "Created", "Creation date" or the like; add such a column, or ` + chooseTheColumns, ""},
	"a list, chosen":     {plain, "1,2", "list: the table has no column 2", ""},
	"JSON":               {`[{"name":"क.भारत","holder":"secret"}]`, "", "list:1: the file is JSON", ""},
	"header needed":      {heldRows, "", "list: no column is headed", ""},
	"no readable date":   {heldHeader + "क,soon,secret\n", "", "list: no row has a date that can be read", ""},
	"holders for dates":  {heldRows, "1,3,2", "list: no row has a date that can be read", ""},
	"holders for names":  {heldRows, "3,2,1", "list: column 3 is given for the names, but they seem to be in column 1", ""},
	"headed holders":     {heldHeader + "क,2020-01-02,secret\n", "3,2", "list: column 3 is given for the names, but its heading", ""},
	"a column twice":     {heldHeader + heldRows, "1,2,Created", "list: column 2 is given twice", ""},
	"no such number":     {heldRows, "1,2,4", "list: the table has no column 4", ""},
	"no such heading":    {heldRows, "Domain,Created", `list: no column has the heading "Domain"; say which columns`, ""},
	"no holder heading":  {heldRows, "1,2,Who", `list: no column has the heading "Who"`, ""},
	"a holder for name":  {heldHeader + heldRows + "Mr Secret,2020-01-02,x\n", "", "list:4: the cell in column 1 is not a domain name: it has white space", ""},
	"an escaped holder":  {heldHeader + heldRows + `\u0915secret,2020-01-02,x` + "\n", "", "list:4: the cell in column 1 is not a domain name: it has an escape", ""},
	"a name that moved":  {"Owner,Domain,Created\nx,क.भारत,\ny,ख.भारत,\nMr, Secret,ग.भारत,\n", "", "list:4: column 2 has only a label, and the name is in another column", ""},
	"an unclear order":   {heldHeader + "क,03/04/2020,secret\n", "", "list:2: day and month cannot be told apart in this date", ""},
	"an encrypted file":  {"\x85\x01\x0C\x03\x9A\x70\x11\xE3", "", "list: the file is encrypted with OpenPGP, as a .ryde", ""},
	"the new PGP format": {"\xC1\x5E\x03\x9A\x00\x11", "", "list: the file is encrypted", ""},
	"PGP in ASCII":       {"-----BEGIN PGP MESSAGE-----\n", "", "list: the file is encrypted", ""},
}

func TestRegistrationsInTables(t *testing.T) { checkExports(t, tableExports) }

func TestHeadingsOfHolders(t *testing.T) {
	for want, headings := range map[string]string{
		heldNames: "Registrant ID|registrant_id|Registry Registrant ID|Registrant|Holder|Domain holder|Owner|Owner's name|Registrant Handle|Registrant e-mail|धारक",
		unheld:    "Registrar|Registrar ID|Sponsoring registrar|Registrant city|Registrant country|Owner type|Admin contact",
	} {
		for heading := range strings.SplitSeq(headings, "|") {
			if got, _ := registrations("Domain,Created,"+heading+"\n"+heldRows, ""); got != want {
				t.Errorf("%q: got %s, want %s", heading, got, want)
			}
		}
	}
}

func TestARegisteredListHasNoDateBefore(t *testing.T) {
	if got := created("Domain,Created\nक,before 1996-01-01\n"); got != "-" {
		t.Errorf("got %s", got)
	}
}

const (
	depositStart = `<?xml version="1.0" encoding="UTF-8"?>
<deposit type="FULL" id="1" xmlns="urn:ietf:params:xml:ns:rde-1.0" xmlns:x="urn:ietf:params:xml:ns:rdeDomain-1.0">
<watermark>2026-12-20T00:00:00+05:30</watermark><contents>
<header xmlns="urn:ietf:params:xml:ns:rdeHeader-1.0"><count uri="urn:ietf:params:xml:ns:rdeHost-1.0">9</count><count uri="urn:ietf:params:xml:ns:rdeDomain-1.0"> 2 </count></header>
`
	firstDomain  = "<x:domain><x:name>\n xn--11b.xn--h2brj9c </x:name><x:ns><x:name>a.b</x:name></x:ns><name>c.d</name><x:registrant>secret-1</x:registrant><x:crDate>2020-01-02T09:00:00.0Z</x:crDate></x:domain>\n"
	secondDomain = "<x:domain><x:name>xn--21b<!-- -->.xn--h2brj9c</x:name><x:registrant><![CDATA[secret-2]]></x:registrant><x:crDate>2021-01-02T09:00:00Z</x:crDate></x:domain>\n"
	depositEnd   = "</contents></deposit>\n"
	watermark    = ", 2026-12-19T18:30:00Z"
)

func depositWith(objects string) string {
	return depositStart + firstDomain + secondDomain + objects + depositEnd
}

func depositBut(old, replacement string) string {
	return strings.Replace(depositWith(""), old, replacement, 1)
}

func nndn(name, state string) string {
	return `<NNDN xmlns="urn:ietf:params:xml:ns:rdeNNDN-1.0"><aName>` + name + "</aName><nameState>" + state + "</nameState><crDate>2001-01-01T00:00:00Z</crDate></NNDN>"
}

var depositExports = map[string]export{
	"whole":           {depositWith(""), "", heldNames + watermark, ""},
	"with columns":    {depositWith(""), "1,2", heldNames + watermark, ""},
	"packed, BOM":     {gzipped("\uFEFF" + depositWith("")), "", heldNames + watermark, ""},
	"UTF-16":          {utf16(depositBut("UTF-8", "UTF-16"), unicode.BigEndian, unicode.UseBOM), "", heldNames + watermark, ""},
	"one long line":   {strings.ReplaceAll(depositWith(strings.Repeat("<contact><name>secret</name></contact>", 40_000)), "\n", " "), "", heldNames + watermark, ""},
	"a variant":       {depositWith("<x:domain><x:name>a.in</x:name><x:originalName>b.in</x:originalName></x:domain>"), "", heldNames + ", a.in - - allowed" + watermark, ""},
	"NNDNs":           {depositWith(nndn("a.in", "blocked") + nndn("b.in", "mirrored") + nndn("c.in", "withheld")), "", heldNames + ", b.in - - allowed" + watermark, ""},
	"a placeholder":   {depositBut("secret-2", "redacted"), "", "क.भारत 2020-01-02 A, ख.भारत 2021-01-02 -" + watermark, "list:7: the holder is a placeholder"},
	"DIFF":            {depositBut("FULL", "DIFF"), "", "list:2: the deposit's type is DIFF", ""},
	"INCR":            {depositBut("FULL", "INCR"), "", "list:2: the deposit's type is INCR", ""},
	"no type":         {depositBut(`type="FULL"`, ""), "", "list:2: the deposit's type is not FULL", ""},
	"too few":         {depositBut(secondDomain, ""), "", "list:4: the header counts 2 domains, but the deposit has only 1", ""},
	"a bad count":     {depositBut(" 2 ", "two"), "", "list:4: the header's count of domains is not a number", ""},
	"no watermark":    {depositBut("2026-12-20T", "soon"), "", "list: the deposit has no watermark", ""},
	"no dates":        {strings.ReplaceAll(depositWith(""), "crDate", "upDate"), "", "list: no domain of the deposit has a crDate", ""},
	"the CSV model":   {depositStart + `<contents xmlns="urn:ietf:params:xml:ns:csvDomain-1.0"/>` + depositEnd, "", "list:5: this deposit keeps its domains in CSV files", ""},
	"two deposits":    {depositWith("") + depositWith(""), "", "list:10: more XML follows the deposit", ""},
	"other XML":       {"<html><body>secret</body></html>", "", "list:1: the file is HTML or XML, but not an escrow deposit", ""},
	"a bare &":        {depositBut("secret-1", "A &secret; B"), "", "list:6: the XML is damaged here", ""},
	"Latin-1":         {depositBut("secret-1", "secret\xE9"), "", "list:6: this line has bytes that are not UTF-8", ""},
	"no name":         {depositWith("<x:domain/>"), "", "list:8: this object has no name", ""},
	"a bad name":      {depositWith("<x:domain><x:name>Mr Secret</x:name></x:domain>"), "", "list:8: the name of this object is not a domain name", ""},
	"a huge text":     {depositWith(strings.Repeat("a", 2*maxToken)), "", "list:8: a tag or a text here is over the limit", ""},
	"a text in parts": {depositBut("secret-1", strings.Repeat(strings.Repeat("a", 1024)+"<!---->", 1025)), "", "list:6: a tag or a text here is over the limit", ""},
	"deep elements":   {depositWith(strings.Repeat("<a>", maxDepth)), "", "list:8: elements are nested over the limit", ""},
}

func TestRegistrationsInDeposits(t *testing.T) { checkExports(t, depositExports) }

func TestADepositThatIsCutAnywhereSaysSo(t *testing.T) {
	whole := strings.TrimSpace(depositBut("secret-1", "राम"))
	for size := len("<?xml"); size < len(whole); size++ {
		if got, _ := registrations(whole[:size], ""); !strings.HasSuffix(got, errDepositCut.Error()) {
			t.Errorf("cut to %d octets: got %s", size, got)
		}
	}
}

func TestAnErrorOfAddGetsThePlace(t *testing.T) {
	for content, want := range map[string]string{heldHeader + heldRows: "list:2: ", depositWith(""): "list:5: "} {
		_, err := only(strings.NewReader(content)).ReadRegistrations("list", nil, func(Registration) error { return io.ErrClosedPipe })
		if !errors.Is(err, io.ErrClosedPipe) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want it at %s", err, want)
		}
	}
}

func TestSharedExports(t *testing.T) {
	read := func(file string) string { return testenv.Read(t, testenv.Shared(t, "faults/"+file)) }
	checkExports(t, map[string]export{
		"before.csv":       {read("before.csv"), "", "पता.भारत <1996-01-01 -, पत्ता.भारत 2025-03-20 -", ""},
		"escrow-dates.csv": {read("escrow-dates.csv"), "1,10,6", "पता.भारत 2019-04-03 A, पत्ता.भारत 2021-04-03 B", ""},
		"deposit.xml": {
			read("deposit.xml"), "",
			"पत्ता.भारत 2025-03-20 A, पता.भारत 2024-02-11 B, किताब.भारत 2024-01-05 C, कित्ताब.भारत 2026-01-05 C, 2026-12-20T00:00:00Z", "",
		},
	})
}

func FuzzReadRegistrations(f *testing.F) {
	for _, exports := range []map[string]export{tableExports, depositExports} {
		for _, tc := range exports {
			if len(tc.content) < 2000 {
				f.Add(tc.content, tc.columns)
			}
		}
	}
	f.Fuzz(func(t *testing.T, content, columns string) {
		got, notes := registrations(content, columns)
		if !strings.HasPrefix(got, "list:") {
			got = ""
		}
		if strings.Contains(got+notes, "secret") && !strings.Contains(columns, "secret") || strings.ContainsFunc(got, dnsname.Invisible) {
			t.Fatalf("not safe to print: %q, %q", got, notes)
		}
	})
}
