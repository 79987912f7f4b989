package textfile

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
)

const (
	saveAsCSV     = "; save it as CSV UTF-8"
	exportAsList  = "; export the names as CSV, or one name on each line"
	convertBINDTo = " -F text -o NEW ZONE FILE"
)

// signatures are the octets that mark files which we cannot read.
var signatures = []struct{ mark, cause string }{
	{"\xFF\xFE\x00\x00", "in UTF-32; save it as UTF-8"},
	{"\x00\x00\xFE\xFF", "in UTF-32; save it as UTF-8"},
	{"PK\x03\x04", "a ZIP archive or a workbook; unpack an archive with unzip, or save a workbook as CSV UTF-8"},
	{"\xD0\xCF\x11\xE0", "an Excel workbook" + saveAsCSV},
	{"\x00\x00\x00\x02\x00\x00\x00", "a zone in BIND's raw format; convert it with named-compilezone -f raw" + convertBINDTo},
	{"\x00\x00\x00\x03\x00\x00\x00", "a zone in BIND's map format; convert it with named-compilezone -f map" + convertBINDTo},
	{";BIND LOG V9", "a BIND journal, which has only the changes to a zone; give the zone file"},
	{"SQLite format 3\x00", "an SQLite database" + exportAsList},
	{"%PDF-", "a PDF document" + exportAsList},
	{`{\rtf`, "an RTF document; save it as plain text in UTF-8"},
}

// TarMarkEnd is how many of a file's first octets CheckNotTar needs.
const TarMarkEnd = tarMarkStart + len("ustar  \x00")

const tarMarkStart = 257

// CheckNotTar returns an error if a file that starts with these octets is a tar archive.
func CheckNotTar(start []byte) error {
	mark := start[min(tarMarkStart, len(start)):]
	if bytes.HasPrefix(mark, []byte("ustar\x00")) || bytes.HasPrefix(mark, []byte("ustar  \x00")) {
		return errors.New("the file is a tar archive; unpack it with tar -xf")
	}
	return nil
}

func checkSignature(start []byte) error {
	for _, s := range signatures {
		if bytes.HasPrefix(start, []byte(s.mark)) {
			return errors.New("the file is " + s.cause)
		}
	}
	return CheckNotTar(start)
}

var errEncrypted = errors.New("the file is encrypted with OpenPGP, as a .ryde escrow deposit is; decrypt it with gpg, and unpack the archive in it with tar -xf")

// isOpenPGP looks for the packet with which an encrypted message starts: a tag that
// no UTF-8 starts with, a length, and a version from 3 to 6 (RFC 9580, section 4.2).
func isOpenPGP(start []byte) bool {
	if bytes.HasPrefix(start, []byte("-----BEGIN PGP MESSAGE")) {
		return true
	}
	if len(start) < 4 || !slices.Contains([]byte{0x84, 0x85, 0x8C, 0xC1, 0xC3}, start[0]) {
		return false
	}
	version := start[2]
	if start[0] == 0x85 || start[0] == 0xC1 && start[1] >= 192 {
		version = start[3] // the length has two octets
	}
	return 3 <= version && version <= 6
}

// Text in these formats can have names between commas, and would load in part.
var (
	startsJSON   = regexp.MustCompile(`^\s*(\[\s*)*(\{\s*(["'][^"']|\}?\s*$)|\[\s*(["'][^"']|\]?\s*$|(-?\d+|null)\s*,))`)
	startsMarkup = regexp.MustCompile(`^\s*<(\?xml|!(?i:doctype)|!--|[A-Za-z][\w:-]*(>|\s+[\w:-]+=))`)
	startsSQL    = regexp.MustCompile(`^(?i:INSERT INTO .*(\(|VALUES)|CREATE TABLE .*\(|COPY .* FROM stdin;)`)
)

// checkTextFormat looks at the first lines that are not blank or comments.
func checkTextFormat(file string, first []Line) error {
	const titleAndFirstLine = 2
	for i, line := range first {
		var format string
		switch {
		case i < titleAndFirstLine && startsJSON.MatchString(line.Text):
			format = "JSON"
		case i == 0 && startsMarkup.MatchString(line.Text):
			format = "HTML or XML"
		case startsSQL.MatchString(line.Text):
			format = "SQL"
		default:
			continue
		}
		return Place{file, line.Number}.Errorf("the file is %s, not a list of names%s", format, exportAsList)
	}
	return nil
}
