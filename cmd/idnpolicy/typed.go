package main

import (
	"errors"
	"regexp"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// ruleTyped judges what a person typed. name is empty if that is no name at all.
func (s *server) ruleTyped(input string) (name string, r ruling) {
	text := unwrap(input)
	name, err := dnsname.Parse(text)
	if err == nil {
		return name, s.rule(name)
	}
	if errors.Is(err, dnsname.ErrEmptyLabel) {
		text = ""
	}
	// Either way it breaks the rule on length, in the library's words.
	violation, _ := errors.AsType[*idnpolicy.Error](idnpolicy.Check(text))
	return "", ruling{Verdict: judge.Verdict{Outcome: judge.Invalid, Violation: violation}}
}

// wrappings match what comes along when a name is pasted. The group is the name.
var wrappings = []*regexp.Regexp{
	regexp.MustCompile(`^(.+?)\s+#.*$`),
	regexp.MustCompile(`^(.+)[,;]$`),
	regexp.MustCompile(`^["“<](.+)["”>]$`),
	regexp.MustCompile(`^(?i:https?)://([^/?#:]+)(?:[/?#:].*)?$`),
}

func unwrap(input string) string {
	text := dnsname.Trim(input)
	for _, wrapping := range wrappings {
		if !strings.ContainsAny(text, `#,;"”>/`) {
			break
		}
		if match := wrapping.FindStringSubmatch(text); match != nil && !strings.Contains(text, `\`) {
			text = dnsname.Trim(match[1])
		}
	}
	return text
}
