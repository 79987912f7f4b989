package lists

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// A likeness says how surely a cell is a registered name.
type likeness int

const (
	unlike    likeness = iota
	asciiName          // ns1.example.net
	idnLabel           // किताब, or a registrant with a one-word name
	idnName            // किताब.भारत
)

func (l likeness) isFullName() bool { return l == asciiName || l == idnName }

func likenessOf(cell string) likeness {
	// A name that a wrong encoding has damaged still counts, so that its column is
	// chosen, and the error then names the encoding.
	if strings.Contains(cell, "??") {
		cell = strings.ReplaceAll(cell, "?", "क")
	}
	if !isASCIIOrIndic(cell) {
		cell = misreadUTF8.ReplaceAllString(cell, "क")
	}
	entry, err := parseName(cell, checkCharacters)
	if err != nil {
		return unlike
	}
	isIDN := strings.Contains(entry.Name, "xn--") && strings.ContainsFunc(cell, unicode.IsLetter)
	_, last := dnsname.CutLast(entry.Name)
	switch {
	case isIDN && entry.Bare:
		return idnLabel
	case isIDN:
		return idnName
	case !entry.Bare && len(last) > 1 && unicode.IsLetter(rune(last[0])):
		return asciiName
	}
	return unlike
}

func isNumber(cell string) bool { return cell != "" && strings.Trim(cell, "0123456789.-") == "" }

// A heading says how surely a cell heads the column of names.
type heading int

const (
	serverHeading heading = iota - 2 // "Name server"
	otherHeading                     // "Registrant"
	noHeading
	vagueHeading  // "Name" may be the registrant's
	likelyHeading // "Label"
	sureHeading   // "Domain"
)

var sureHeadings = regexp.MustCompile(
	`^(registered|idn|unicode|ascii)?(domain(name)?s?|fqdn|डोमेन(नाम)?|డొమైన్(పేరు)?)(idn|unicode|ascii|ace|punycode)?$`)

var (
	serverHeadings = regexp.MustCompile(`server|^ns\d*$|^host`)
	otherHeadings  = regexp.MustCompile(`registra(nt|r)|owner|holder|contact|mail|organi[sz]ation|city|zone|tld|status|type|language|script|remark`)
)

// headingWord drops the differences between spellings of one heading.
func headingWord(cell string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || strings.ContainsRune("_-():", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, cell)
}

func headingOf(cell string) heading {
	if strings.Contains(cell, ".") {
		return noHeading
	}
	word := headingWord(cell)
	switch word {
	case "name", "names":
		return vagueHeading
	case "label", "labels", "alabel", "ulabel", "idn", "punycode":
		return likelyHeading
	}
	switch {
	case sureHeadings.MatchString(word):
		return sureHeading
	case serverHeadings.MatchString(word):
		return serverHeading
	case otherHeadings.MatchString(word) && !strings.Contains(word, "domain"):
		return otherHeading
	}
	return noHeading
}
