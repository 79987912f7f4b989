package main

import (
	"cmp"
	"maps"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/audit"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
)

func printAuditText(c *console, a *audit.Audit) summaryRecord {
	collisions, someDenied := 0, false
	for found := range a.Collisions() {
		collisions++
		someDenied = someDenied || found.Denies(0) || found.Denies(1)
	}
	totals := newSummaryRecord(a, collisions)
	printTotals(c, totals)

	if totals.Invalid > 0 {
		c.printf("\n%s\n", c.paint(red, "Invalid names, which enforcement would take down:"))
	}
	for n := range a.Invalid.All() {
		c.printf("%s%s: %s\n", placePrefix(n.Place()), dnsname.Describe(n.Name()), dnsname.Visible(n.Violation().Error()))
	}
	if collisions > 0 {
		title := "Collisions, where both names go on resolving:"
		if someDenied {
			title = "Collisions, where enforcement would take down the junior:"
		}
		c.printf("\n%s\n", c.paint(red, title))
		for found := range a.Collisions() {
			printCollision(c, found, someDenied)
		}
	}
	if len(a.Dependents) > 0 {
		c.printf("\n%s\n", c.paint(red, "Dependents, which have name servers under a denied name:"))
	}
	for _, d := range a.Dependents {
		printDependent(c, d)
	}
	return totals
}

func printTotals(c *console, totals summaryRecord) {
	c.printf("%s: %d invalid, %s", plural(totals.Names, "name"), totals.Invalid, plural(totals.Collisions, "collision"))
	if totals.Dependents > 0 {
		c.printf(", %s", plural(totals.Dependents, "dependent"))
	}
	c.printf("\n")
	rules := totals.Rules
	for _, rule := range slices.SortedFunc(maps.Keys(rules), func(a, b idnpolicy.Rule) int { return cmp.Or(rules[b]-rules[a], cmp.Compare(a, b)) }) {
		c.printf("  %-13s %d\n", rule, rules[rule])
	}
	for _, policy := range totals.Accepted.Policies() {
		c.printf("The policy %s would accept %d of the invalid names.\n", policy, totals.Accepted[policy])
	}
}

// placePrefix starts a line. A name from a zone transfer has no place.
func placePrefix(place textfile.Place) string {
	if place.File == "" {
		return ""
	}
	return place.String() + ": "
}

func printCollision(c *console, found audit.Collision, someDenied bool) {
	first, second := found.Pair[0], found.Pair[1]
	c.printf("%s%s collides with %s", placePrefix(second.Place), dnsname.Describe(second.Name), dnsname.Describe(first.Name))
	if first.File != "" {
		c.printf(" at %s", first.Place)
	} else if found.Parked() {
		c.printf(", which is only in the seniority file")
	}
	c.printf("\n")
	for i, e := range found.Pair {
		if senior := found.Senior(i); senior != "" {
			c.printf("  %s is the junior: it came after %s.\n", dnsname.Describe(e.Name), dnsname.Visible(dnsname.Unicode(senior)))
			if ranks := found.Zone.Ranks(); ranks.Created(found.Label(i)) != "" {
				c.printf("  Its date of creation is %s, and that of its senior is %s.\n", ranks.Created(found.Label(i)), ranks.Created(found.Zone.Juniors[found.Label(i)]))
			}
		}
	}
	if found.OneHolder() {
		c.printf("  These two have one holder, so neither is the junior of the other.\n")
	} else if found.Zone.Export != nil && found.Senior(0)+found.Senior(1) == "" {
		c.printf("  %s\n", whyNoJunior(found.Zone, found.Label(0), found.Label(1)))
	}
	if someDenied && !found.Denies(0) && !found.Denies(1) {
		c.printf("  Both of these go on resolving.\n")
	}
}

func printDependent(c *console, d withhold.Dependent) {
	loss := "some of its name servers"
	if d.All {
		loss = "all its name servers, and stop resolving"
	}
	c.printf("%s%s would lose %s: %s\n", placePrefix(d.Place), dnsname.Describe(d.Name), loss, dnsname.DescribeAll(d.Hosts))
}
