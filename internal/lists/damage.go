package lists

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"
)

// misreadUTF8 matches the start of an Indic letter whose UTF-8 was read in a code
// page: Latin-1 for any of India's scripts, and the others for Devanagari and Telugu.
var misreadUTF8 = func() *regexp.Regexp {
	starts := []string{"à[\u00A4-\u00B7]"}
	for _, page := range []*charmap.Charmap{
		charmap.Macintosh, charmap.CodePage437, charmap.CodePage850, charmap.ISO8859_15, charmap.Windows1250, charmap.Windows1251,
	} {
		for _, second := range []byte{0xA4, 0xA5, 0xB0, 0xB1} {
			starts = append(starts, regexp.QuoteMeta(string([]rune{page.DecodeByte(0xE0), page.DecodeByte(second)}))+`[^\x00-\x7F]`)
		}
	}
	return regexp.MustCompile(strings.Join(starts, "|"))
}()

// isASCIIOrIndic is a quick test, so that few names need the search for misreadUTF8.
func isASCIIOrIndic(text string) bool {
	for _, c := range []byte(text) {
		if c >= 0xC0 && c != 0xE0 {
			return false
		}
	}
	return true
}

var (
	// codeEscape matches letters as JSON, Java, Python, Perl and Ruby escape them.
	codeEscape = regexp.MustCompile(`(?:^|[^\\])(?:\\\\)*(\\(?:[uU][[:xdigit:]]{4}|x[[:xdigit:]]{2}|[ux]\{[[:xdigit:]]+\}))|(\\\\u[[:xdigit:]]{4})`)
	// webEscape matches those of URLs, mail, HTML and R. A # has been cut as a comment.
	webEscape = regexp.MustCompile(`([%=][[:xdigit:]]{2}){2}|^&$|&#x?[[:xdigit:]]+;|<U\+[[:xdigit:]]{4}>`)
)

func escapesError(example string) error {
	return quotingError{fmt.Errorf("its letters are written as escapes, such as %s; export the names again as plain UTF-8", example)}
}

// checkEncoding finds the traces that a wrong encoding leaves.
func checkEncoding(text string) error {
	if !isASCIIOrIndic(text) && misreadUTF8.MatchString(text) {
		return errors.New("it is UTF-8 that was opened in another encoding and saved again; export the names again as UTF-8")
	}
	for _, mark := range []string{"?", "\uFFFD"} {
		if strings.Contains(text, mark) {
			return fmt.Errorf("it has '%s' where a legacy code page lost a letter; export the names again as UTF-8", mark)
		}
	}
	if strings.Contains(text, `\`) {
		if found := codeEscape.FindStringSubmatch(text); found != nil {
			return escapesError(found[1] + found[2])
		}
	}
	return nil
}

func characterError(text string, r rune) error {
	switch found := webEscape.FindString(text); found {
	case "":
		return fmt.Errorf("it has %q in it", r)
	case "&":
		return escapesError("&#2325;")
	default:
		return escapesError(found)
	}
}

// What databases and scripts write for a missing value. In lower case, the same
// words are labels that somebody could register.
var (
	nulls     = []string{"", `\N`, "NULL", "(null)", "(NULL)", "<null>", "[NULL]", "None", "NaN", "N/A", "n/a", "<NA>"}
	nullWords = []string{"null", "nil", "none", "nan", "na", "undefined", "-"}
)

// IsNull reports whether text is what a database or a script writes for no value.
func IsNull(text string) bool { return slices.Contains(nulls, text) }

// isMissing reports whether a cell holds no value, in a column of the given likeness.
func isMissing(cell string, usual likeness) bool {
	const longestWord = len("undefined")
	return len(cell) <= longestWord && (IsNull(cell) || usual == idnName && slices.Contains(nullWords, strings.ToLower(cell)))
}
