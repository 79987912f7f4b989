package check

import (
	"errors"
	"net/url"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// Check judges what a person typed.
func (c *Checker) Check(input string) (r Result) {
	text := unwrap(input)
	if text != "" && (lists.IsNull(text) || lists.IsNull(dnsname.Trim(input))) {
		r = noName("")
		r.Label = text // for the explanation
		return r
	}
	if lists.IsAddress(text) {
		r = noName(".")
		r.Label, r.Violation.Position = text, strings.IndexAny(text, ".:")+1
		return r
	}
	name, err := dnsname.Parse(text)
	if err != nil {
		if errors.Is(err, dnsname.ErrEmptyLabel) {
			text = ""
		}
		return noName(text) // either way it breaks the rule on length
	}
	r = c.rule(name)
	// The DNS could carry such text, but then it is not the name that was meant.
	at, inTLD := findStray(text)
	if at < 0 || r.Violation != nil && !inTLD {
		r.Name = name
		return r
	}
	stray, _ := utf8.DecodeRuneInString(text[at:])
	r = noName(string(stray))
	r.Violation.Position = utf8.RuneCountInString(text[:at]) + 1
	return r
}

// noName refuses text in the library's words. With no policy, nothing is valid.
func noName(text string) Result {
	violation, _ := errors.AsType[*idnpolicy.Error](idnpolicy.Check(text))
	return Result{Verdict: judge.Verdict{Outcome: judge.Invalid, Violation: violation}}
}

// foreignEscape is an escape of JSON or a programming language. A zone file would
// read \u0915 as "u0915".
var foreignEscape = regexp.MustCompile(`^\\(?:[uU][[:xdigit:]]{4}|x[[:xdigit:]]{2})`)

// findStray returns the offset of the first character that shows text to be more
// or other than a name, or -1. A character that is escaped is there on purpose.
func findStray(text string) (at int, inTLD bool) {
	const dots = ".。．｡"
	lastDot := strings.LastIndexAny(strings.TrimRight(text, dots), dots)
	escaped := false
	for i, r := range text {
		inTLD = 0 <= lastDot && lastDot < i
		switch {
		case escaped:
			escaped = false
		case r == '\\' && !foreignEscape.MatchString(text[i:]):
			escaped = true
		case unicode.IsSpace(r) || strings.ContainsRune(`\"(),;@[]{}`, r),
			lastDot < 0 && strings.ContainsRune(":=|<>", r),
			inTLD && !fitsALabel(r) && !strings.ContainsRune(dots, r):
			return i, inTLD
		}
	}
	return -1, false
}

func fitsALabel(r rune) bool {
	return r == '-' || r == '_' || unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) && !dnsname.Invisible(r)
}

// wrappings match what comes along when a name is pasted. The group is the name.
var wrappings = []*regexp.Regexp{
	regexp.MustCompile(`^(.+?)\s+#.*$`),
	regexp.MustCompile(`^(.+)[,;]$`),
	regexp.MustCompile(`^["“<](.+)["”>]$`),
	regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+]*://(?:[^/?#]*@)?([^/?#:]+)(?:[/?#:].*)?$`),
}

// unwrap takes the name out of quotes or a URL, and decodes a URL's % escapes.
func unwrap(input string) string {
	text := dnsname.Trim(input)
	if !strings.ContainsAny(text, `#,;"”>/%`) || strings.Contains(text, `\`) {
		return text
	}
	for _, wrapping := range wrappings {
		if match := wrapping.FindStringSubmatch(text); match != nil {
			text = dnsname.Trim(match[1])
		}
	}
	// In a plain ASCII label outside a URL, a % may be just that.
	if decoded, err := url.PathUnescape(text); err == nil && (!dnsname.IsASCII(decoded) || strings.Contains(input, "://")) {
		return decoded
	}
	return text
}
