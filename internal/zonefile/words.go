package zonefile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

const digits = "0123456789"

// isCanonicalOctet holds the usual octets of a name that needs no conversion.
var isCanonicalOctet = octetSet("abcdefghijklmnopqrstuvwxyz-_*" + digits)

// isPlainName reports whether a name is valid, in lower case, and has no escape. Most
// names are, and need no conversion.
func isPlainName(text string) bool {
	const longestLabel, longestName = 63, 253
	start := 0
	for i := range len(text) {
		if c := text[i]; !isCanonicalOctet[c] {
			if c != '.' || i == start || i-start > longestLabel {
				return false
			}
			start = i + 1
		}
	}
	return text != "" && len(text)-start <= longestLabel && len(text) <= longestName
}

// A zoneName is an absolute name, as the file spells it and in canonical form.
type zoneName struct{ written, canonical string }

func newZoneName(written string) zoneName {
	if written == dnsname.Root {
		return zoneName{written, written}
	}
	return zoneName{written, dnsname.OnTheWire(written)}
}

// complete reads a name in a zone file whose origin is o.
func (o zoneName) complete(text string) (zoneName, error) {
	plain := isPlainName(text)
	if plain && text[len(text)-1] == '.' {
		return zoneName{text, text}, nil
	}
	if !plain {
		if _, ok := dns.IsDomainName(text); !ok || hasBareQuote(text) {
			return zoneName{}, fmt.Errorf("%s is not a domain name: a label is empty or too long, or has a quote", textfile.Quote(text))
		}
		if dnsname.EndsInSeparator(text) {
			return newZoneName(text), nil
		}
	}
	switch {
	case o.written == "":
		return zoneName{}, fmt.Errorf("%s is a relative name, and the origin is not known; put an $ORIGIN line before it", textfile.Quote(text))
	case text == "@":
		return o, nil
	}
	written := dnsname.Join(text, o.written)
	if plain && o.written == o.canonical {
		return zoneName{written, written}, nil
	}
	return newZoneName(written), nil
}

// checkOwnerText is for owners and origins. Other fields may have any octets.
func checkOwnerText(field string) error {
	if !utf8.ValidString(field) {
		return textfile.ErrNotUTF8
	}
	if strings.ContainsFunc(field, func(r rune) bool { return r < ' ' }) {
		return fmt.Errorf("the name %s has a control character, such as grep --color leaves; remove it", textfile.Quote(field))
	}
	return nil
}

var escapedOctets = regexp.MustCompile(`\\.`)

func hasBareQuote(text string) bool {
	return strings.Contains(text, `"`) && strings.Contains(escapedOctets.ReplaceAllString(text, ""), `"`)
}

// parseTTL reads seconds, or BIND's units as in 1h30m.
func parseTTL(text string) (ttl, bool) {
	var total, number uint64
	for _, c := range []byte(text) {
		if '0' <= c && c <= '9' {
			number = number*10 + uint64(c-'0')
		} else if unit := strings.IndexByte("smhdwSMHDW", c); unit >= 0 {
			total, number = total+number*[...]uint64{1, 60, 3600, 86400, 604800}[unit%5], 0
		} else {
			return ttl{}, false
		}
		if total+number > math.MaxUint32 {
			return ttl{}, false
		}
	}
	return ttl{uint32(total + number), true}, true
}

// parseType knows the types of miekg/dns, and TYPE123 (RFC 3597).
func parseType(text string) (uint16, bool) {
	if text == "NS" {
		return dns.TypeNS, true
	}
	return parseMnemonic(text, dns.StringToType, "TYPE")
}

func isClass(text string) bool {
	if text == "IN" || text == "NS" {
		return text == "IN"
	}
	_, ok := parseMnemonic(text, dns.StringToClass, "CLASS")
	return ok
}

func parseMnemonic(text string, known map[string]uint16, generic string) (uint16, bool) {
	text = strings.ToUpper(text)
	if number, ok := strings.CutPrefix(text, generic); ok {
		value, err := strconv.ParseUint(number, 10, 16)
		return uint16(value), err == nil
	}
	value, ok := known[text]
	return value, ok
}

var (
	typeShape = regexp.MustCompile(`^[A-Za-z](-?[A-Za-z0-9]){1,15}$`)
	// typesBeforeTypes have data that starts with the name of another type.
	typesBeforeTypes = []string{"DSYNC", "LUA"}
	// otherTypes are those of vendors, and those of IANA that miekg/dns does not know.
	otherTypes = []string{"ALIAS", "ANAME", "LUA", "A6", "BRID", "CLA", "DOA", "DSYNC", "HHIT", "IPN", "NSAP", "SINK", "WALLET", "WKS"}
)

// couldBeType tells a type that we do not know from a stray line of text, and
// from an owner that was indented by mistake. Data must follow it.
func couldBeType(fields []string, afterClass bool) bool {
	word := strings.ToUpper(fields[0])
	if len(fields) < 2 || !typeShape.MatchString(word) {
		return false
	}
	// Any three words in lower case would pass, so such a type needs a further sign.
	hasSign := afterClass || slices.Contains(otherTypes, word) || fields[1] == `\#` || fields[1][0] == '"'
	if word != fields[0] && !hasSign {
		return false
	}
	next := fields[1]
	if _, isTTL := parseTTL(next); isTTL && len(fields) > 2 {
		next = fields[2]
	}
	_, typeFollows := parseType(next)
	return !typeFollows && !isClass(next) || slices.Contains(typesBeforeTypes, word)
}
