package judge

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/lgr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// LoadRulesets reads RFC 7940 files.
func LoadRulesets(paths []string, open textfile.Opener) ([]*idnpolicy.Policy, error) {
	var policies []*idnpolicy.Policy
	for _, path := range paths {
		file, err := open(path)
		if err != nil {
			return nil, err
		}
		policy, err := lgr.Load(file, path)
		_ = file.Close()
		if err != nil {
			return nil, err
		}
		policies = append(policies, policy)
	}
	return policies, nil
}

// A builtIn is a policy of the library. Calling compile costs time and memory, so
// all that can be said without the policy is said from the other fields.
type builtIn struct {
	name    string
	script  *unicode.RangeTable
	compile func() *idnpolicy.Policy
}

var builtIns = []builtIn{
	{"telugu", unicode.Telugu, idnpolicy.Telugu},
	{"dogri", unicode.Devanagari, idnpolicy.Dogri},
	{"devanagari", unicode.Devanagari, idnpolicy.Devanagari},
	{"arabic", unicode.Arabic, idnpolicy.Arabic},
	{"bengali", unicode.Bengali, idnpolicy.Bengali},
	{"gujarati", unicode.Gujarati, idnpolicy.Gujarati},
	{"gurmukhi", unicode.Gurmukhi, idnpolicy.Gurmukhi},
	{"kannada", unicode.Kannada, idnpolicy.Kannada},
	{"malayalam", unicode.Malayalam, idnpolicy.Malayalam},
	{"oriya", unicode.Oriya, idnpolicy.Oriya},
	{"tamil", unicode.Tamil, idnpolicy.Tamil},
}

// ccTLDs gives each of India's fifteen IDN ccTLDs its default policies.
var ccTLDs = []struct{ zone, policies string }{
	{TeluguTLD, "telugu"},
	{DogriTLD, "dogri"},
	{"xn--h2breg3eve.", "dogri devanagari"}, // Sanskrit
	{"xn--h2brj9c8c.", "dogri devanagari"},  // Santali
	{"xn--45brj9c.", "bengali"},
	{"xn--45br5cyl.", "bengali"},  // Assamese
	{"xn--mgbbh1a71e.", "arabic"}, // Urdu
	{"xn--mgbbh1a.", "arabic"},    // Kashmiri
	{"xn--mgbgu82a.", "arabic"},   // Sindhi
	{"xn--gecrj9c.", "gujarati"},
	{"xn--s9brj9c.", "gurmukhi"},
	{"xn--2scrj9c.", "kannada"},
	{"xn--rvc1e0am3e.", "malayalam"},
	{"xn--3hcrj9c.", "oriya"},
	{"xn--xkc2dl3a5ee0h.", "tamil"},
}

// defaultNames returns the policies of a zone that names none.
func defaultNames(zone string) (names string, underCCTLD bool) {
	for _, tld := range ccTLDs {
		if dnsname.IsSubDomain(tld.zone, zone) {
			return tld.policies, true
		}
	}
	return "telugu dogri", false
}

// UnderCCTLD reports whether a name is at or beneath one of the fifteen ccTLDs. Only
// there are the default policies chosen for the zone's script.
func UnderCCTLD(name string) bool {
	_, under := defaultNames(name)
	return under
}

func defaultPolicies(zone string) []*idnpolicy.Policy {
	var policies []*idnpolicy.Policy
	names, _ := defaultNames(zone)
	for name := range strings.FieldsSeq(names) {
		policies = append(policies, builtIns[builtInIndex(name)].compile())
	}
	return policies
}

func builtInIndex(name string) int {
	return slices.IndexFunc(builtIns, func(b builtIn) bool { return strings.EqualFold(b.name, name) })
}

// BuiltInNames lists the names that BuiltIn knows.
func BuiltInNames() []string {
	names := make([]string, len(builtIns))
	for i, b := range builtIns {
		names[i] = b.name
	}
	return names
}

// IsBuiltIn reports whether BuiltIn knows a name.
func IsBuiltIn(name string) bool { return builtInIndex(name) >= 0 }

// BuiltIn returns the policy that an operator named.
func BuiltIn(name string) (*idnpolicy.Policy, error) {
	if i := builtInIndex(name); i >= 0 {
		return builtIns[i].compile(), nil
	}
	return nil, fmt.Errorf("unknown policy %q; use one of %s; or load a ruleset with lgr", name, strings.Join(BuiltInNames(), ", "))
}

// AcceptedBy returns the name of a built-in policy that accepts an A-label, or "".
// It tries only those for the label's script. For Devanagari it prefers the policy
// that covers more languages.
func AcceptedBy(label string) string {
	text := dnsname.UnicodeLabel(label)
	for _, b := range slices.Backward(builtIns) {
		if strings.ContainsFunc(text, func(r rune) bool { return unicode.Is(b.script, r) }) && b.compile().Check(label) == nil {
			return b.name
		}
	}
	return ""
}

// Accepted counts invalid labels by the built-in policy that would accept them.
type Accepted map[string]int

// Add takes a result of AcceptedBy.
func (a Accepted) Add(policy string) {
	if policy != "" {
		a[policy]++
	}
}

// Policies puts the one that would accept most first.
func (a Accepted) Policies() []string {
	return slices.SortedFunc(maps.Keys(a), func(x, y string) int { return cmp.Or(a[y]-a[x], cmp.Compare(x, y)) })
}

// DevanagariWouldAccept reports whether a label that the zone finds invalid is
// one that Dogri refuses, and that adding the Devanagari policy would let pass.
func DevanagariWouldAccept(z *Zone, label string) bool {
	hasDogri := slices.ContainsFunc(z.Policies, func(p *idnpolicy.Policy) bool { return p.Name() == "dogri" })
	foreign := func(r rune) bool { return r > unicode.MaxASCII && !unicode.Is(unicode.Devanagari, r) }
	return hasDogri && !strings.ContainsFunc(dnsname.UnicodeLabel(label), foreign) && idnpolicy.Devanagari().Check(label) == nil
}
