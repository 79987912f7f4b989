package judge

import (
	"fmt"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

const maxExamples = 5

// Findings counts what a load found of one kind, and keeps the first few.
type Findings struct {
	Count int
	first []string
}

func (f *Findings) add(describe func() string) {
	if f.Count++; f.Count <= maxExamples {
		f.first = append(f.first, describe())
	}
}

// AddText counts a finding that is already in words.
func (f *Findings) AddText(text string) {
	f.add(func() string { return text })
}

// AddEntry counts a name.
func (f *Findings) AddEntry(e lists.Entry) {
	f.add(func() string { return Describe(e) })
}

// AddInvalid counts a name, with what is wrong with it.
func (f *Findings) AddInvalid(e lists.Entry, violation *idnpolicy.Error) {
	f.add(func() string { return fmt.Sprintf("%s [%s]", Describe(e), dnsname.Visible(violation.Error())) })
}

// AddCollision counts a pair.
func (f *Findings) AddCollision(pair [2]lists.Entry) {
	f.add(func() string { return Describe(pair[0]) + " with " + Describe(pair[1]) })
}

// Describe spells a name for a message, with its place if it has one.
func Describe(e lists.Entry) string {
	if e.File == "" {
		return dnsname.Describe(e.Name)
	}
	return fmt.Sprintf("%s at %s", dnsname.Describe(e.Name), e.Place)
}

// String gives the count and the examples, on one line.
func (f *Findings) String() string {
	if f.Count == 0 {
		return "none"
	}
	if f.Count > len(f.first) {
		return fmt.Sprintf("%d, of which the first are %s", f.Count, strings.Join(f.first, "; "))
	}
	return fmt.Sprintf("%d: %s", f.Count, strings.Join(f.first, "; "))
}
