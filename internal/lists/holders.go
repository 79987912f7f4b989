package lists

import (
	"bytes"
	"fmt"
	"hash/maphash"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// holderHeadings match a heading less its spaces and signs. A later one is preferred,
// because an ID tells holders apart better than a name does.
var holderHeadings = []*regexp.Regexp{
	holderHeading(`e?mail(?:address)?`),
	holderHeading(`org|organi[sz]ation(?:name)?|company`),
	holderHeading(`(?:full)?name|(?:का)?नाम|పేరు`),
	holderHeading(``),
	holderHeading(`id|handle|roid|number|no|code|आईडी`),
}

func holderHeading(detail string) *regexp.Regexp {
	const holder = `registrant|holder|owner|पंजीकरणकर्ता|धारक|स्वामी|मालिक|యజమాని`
	return regexp.MustCompile(`^(?:registry|registered|(?:rde|csv)?domain(?:name)?f?|rdecsvf)?(?:` + holder + `)(?:['’]?s)?(?:contact)?(?:` + detail + `)$`)
}

// holderRank is 0 unless a heading is that of a holder, and higher for a better one.
func holderRank(heading string) int {
	word := headingSigns.Replace(headingWord(heading))
	return 1 + slices.IndexFunc(holderHeadings, func(pattern *regexp.Regexp) bool { return pattern.MatchString(word) })
}

// findHolderColumn returns the number of the column, from 1, or 0 if there is none.
func (t *table) findHolderColumn() int {
	found, best := 0, 0
	for index, heading := range t.header.cells {
		if rank := holderRank(heading); rank > best && !slices.Contains(t.columns, index) {
			found, best = index+1, rank
		}
	}
	return found
}

// Placeholders are in lower case, without spaces. They are few, because a real
// holder who is taken for one can lose a name.
var (
	placeholders = map[string]bool{
		`\n`: true, "null": true, "(null)": true, "<null>": true, "[null]": true, "nil": true, "none": true, "nan": true,
		"na": true, "n/a": true, "n.a.": true, "<na>": true, "0": true, "undefined": true,
		"unknown": true, "notavailable": true, "notapplicable": true, "private": true, "privacy": true, "hidden": true,
		"masked": true, "withheld": true, "anonymous": true, "privateperson": true, "registrationprivate": true,
	}
	placeholderParts = bytes.Fields([]byte("redacted disclosed dataprotected gdprmasked maskingenabled forprivacy " +
		"privacyprotect privacyservice whoisprivacy contactprivacy whoisguard domainsbyproxy"))
)

func isPlaceholder(key []byte) bool {
	// Most holders are IDs, which have too few letters to need the search for parts.
	const shortestPart = len("redacted")
	letters, digits := 0, 0
	for _, r := range string(key) {
		if '0' <= r && r <= '9' {
			digits++
		} else if unicode.IsLetter(r) || unicode.IsDigit(r) {
			letters++
		}
	}
	return letters+digits == 0 || placeholders[string(key)] ||
		key[0] == '#' && spreadsheetError.MatchString(strings.ToUpper(string(key))+",") ||
		letters >= shortestPart && slices.ContainsFunc(placeholderParts, func(part []byte) bool { return bytes.Contains(key, part) })
}

var holderSeed = maphash.MakeSeed()

// holders hashes the holders of one file, and counts what needs a warning.
type holders struct {
	key              []byte
	rows             int
	placeholders     int
	firstPlaceholder textfile.Place
	// commonest is the holder of most rows, if one has a majority. It has at least margin rows.
	commonest uint64
	margin    int
}

// hash must be called once for each row. Case, spaces and the width of digits do not make another holder.
func (h *holders) hash(text string, place textfile.Place) uint64 {
	h.rows++
	if !dnsname.IsASCII(text) {
		text = norm.NFKC.String(text)
	}
	h.key = h.key[:0]
	for _, r := range text {
		if ' ' < r && r < 'A' {
			h.key = append(h.key, byte(r)) // digits are most of an ID
		} else if !unicode.IsSpace(r) {
			h.key = utf8.AppendRune(h.key, unicode.ToLower(r))
		}
	}
	if len(h.key) == 0 {
		return 0
	}
	if isPlaceholder(h.key) {
		if h.placeholders++; h.placeholders == 1 {
			h.firstPlaceholder = place
		}
		return 0
	}
	hash := max(maphash.Bytes(holderSeed, h.key), 1)
	// This is the majority vote of Boyer and Moore, which needs no table of holders.
	if h.margin == 0 {
		h.commonest = hash
	}
	if hash == h.commonest {
		h.margin++
	} else {
		h.margin--
	}
	return hash
}

func (h *holders) warn(path string, note func(textfile.Place, string)) {
	if h.placeholders > 0 {
		note(h.firstPlaceholder, fmt.Sprintf("the holder is a placeholder, here and for %d of %d names in all, so it counts as unknown; "+
			"to let one holder keep two look-alikes, export the registrants' IDs", h.placeholders, h.rows))
	}
	// A holder with 90% of the rows always passes this test, and one with under 80% never does.
	const fewestRows = 10
	if h.rows >= fewestRows && h.margin*10 >= h.rows*8 {
		note(textfile.Place{File: path}, "nearly every name has the same holder, so look-alikes among them are not juniors; "+
			"check that the file has each name's registrant, and not its registrar or a placeholder")
	}
}
