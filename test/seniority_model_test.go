//go:build unix

package test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// A registration is a row of the registry's export. A day or a holder of 0 is unknown.
type registration struct {
	name        string
	day, holder int
	before      bool
}

// A registryModel is the rules of seniority, in the plainest code that could follow them.
type registryModel []registration

// modelNames holds look-alikes whose relation is transitive, some whose relation is
// not, and two invalid names.
var modelNames = strings.Fields("पता पत्ता द्ग द्र द्न तत तत्त त्तत त्तत्त అబ్ద్ధాల అబ్ద్దాల అబ్ధ్దాల అబ్ధ్ధాల घर िक ाक")

func modelPolicies() []*idnpolicy.Policy {
	return []*idnpolicy.Policy{idnpolicy.Telugu(), idnpolicy.Dogri()}
}

func isValid(label string) bool { return idnpolicy.Check(label, modelPolicies()...) == nil }

func blocks(older, later string) bool {
	variants, _, _ := idnpolicy.Variants(older, 1000, modelPolicies()...)
	return slices.Contains(variants, later)
}

// randomRegistry always has a name with a date and a holder, so that no reload refuses it.
func randomRegistry(random *rand.Rand, withHolders bool) registryModel {
	rows := registryModel{{name: "नदी", day: 1, holder: 9}}
	for _, i := range random.Perm(len(modelNames))[:10+random.IntN(len(modelNames)-9)] {
		row := registration{name: modelNames[i], day: random.IntN(7)}
		if withHolders {
			row.holder, row.before = random.IntN(4), row.day > 0 && random.IntN(8) == 0
		}
		rows = append(rows, row)
	}
	return rows
}

func (m registryModel) table() string {
	text := "Domain,Registrar,Created,Registrant ID\n"
	for _, row := range m {
		var date, holder string
		if row.day > 0 {
			date = fmt.Sprintf("2020-01-%02d", row.day)
		}
		if row.before {
			date = "before " + date
		}
		if row.holder > 0 {
			holder = fmt.Sprint("C-", row.holder)
		}
		text += fmt.Sprintf("%s.भारत,one,%s,%s\n", row.name, date, holder)
	}
	return text
}

func (m registryModel) isJunior(name string) bool {
	i := slices.IndexFunc(m, func(row registration) bool { return row.name == name })
	if i < 0 || m[i].day == 0 || m[i].before {
		return false
	}
	return slices.ContainsFunc(m, func(other registration) bool {
		isOlder := other.day > 0 && (other.day < m[i].day || other.before && other.day == m[i].day)
		hasAnotherHolder := other.holder == 0 || other.holder != m[i].holder
		return isOlder && hasAnotherHolder && isValid(other.name) && blocks(other.name, name) && !m.isJunior(other.name)
	})
}

func (m registryModel) names() (names []string) {
	for _, row := range m {
		names = append(names, row.name)
	}
	return names
}

// only returns the rows of the given names.
func (m registryModel) only(names []string) registryModel {
	return slices.DeleteFunc(slices.Clone(m), func(row registration) bool { return !slices.Contains(names, row.name) })
}

// withheld returns those of the names that are invalid or juniors, in order.
func (m registryModel) withheld(names []string) []string {
	return sortedWhere(names, func(name string) bool { return !isValid(name) || m.isJunior(name) })
}

func sortedWhere(names []string, keep func(string) bool) []string {
	return slices.Compact(slices.DeleteFunc(slices.Sorted(slices.Values(names)), func(name string) bool { return !keep(name) }))
}
