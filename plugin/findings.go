package plugin

import (
	"fmt"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

const maxExamples = 5

// findings counts those of one kind in a load, and keeps the first few.
type findings struct {
	count int
	first []string
}

func (x *findings) add(describe func() string) {
	if x.count++; x.count <= maxExamples {
		x.first = append(x.first, describe())
	}
}

func (x *findings) addEntry(e lists.Entry) {
	x.add(func() string { return describeEntry(e) })
}

func (x *findings) addInvalid(e lists.Entry, violation *idnpolicy.Error) {
	x.add(func() string { return fmt.Sprintf("%s [%s]", describeEntry(e), dnsname.Visible(violation.Error())) })
}

func (x *findings) addCollision(pair [2]lists.Entry) {
	x.add(func() string { return describeEntry(pair[0]) + " with " + describeEntry(pair[1]) })
}

func describeEntry(e lists.Entry) string {
	if e.File == "" {
		return dnsname.Describe(e.Name)
	}
	return fmt.Sprintf("%s at %s", dnsname.Describe(e.Name), e.Place)
}

func (x *findings) warn(kind string) {
	switch {
	case x.count > len(x.first):
		log.Warningf("%s: %d, of which the first are %s", kind, x.count, strings.Join(x.first, "; "))
	case x.count > 0:
		log.Warningf("%s: %d: %s", kind, x.count, strings.Join(x.first, "; "))
	}
}
