package main

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/report"
)

type replayNameRecord struct {
	jsonLine
	Kind       string         `json:"kind"`
	ASCII      string         `json:"ascii"`
	Unicode    string         `json:"unicode"`
	Verdict    judge.Outcome  `json:"verdict"`
	Rule       idnpolicy.Rule `json:"rule"`
	Registered bool           `json:"registered"`
	Queries    int            `json:"queries"`
	Estimated  bool           `json:"estimated,omitempty"`
}

type replayClientRecord struct {
	jsonLine
	Kind      string `json:"kind"`
	Prefix    string `json:"prefix"`
	Queries   int    `json:"queries"`
	Estimated bool   `json:"estimated,omitempty"`
}

type replaySummaryRecord struct {
	jsonLine
	Kind    string `json:"kind"`
	Queries int    `json:"queries"`
	Valid   int    `json:"valid"`
	ASCII   int    `json:"ascii"`
	Invalid int    `json:"invalid"`
	Blocked int    `json:"blocked"`
	Outside int    `json:"outside"`
	Skipped int    `json:"skipped"`
}

func totalQueries(r report.Replay) int { return r.Valid + r.ASCII + r.Invalid + r.Blocked + r.Outside }

func printReplayJSON(c *console, r report.Replay, verdict func(name string) judge.Verdict) {
	for i, name := range slices.Concat(r.Registered, r.Junk) {
		registered := i < len(r.Registered)
		printJSON(c, replayNameRecord{
			Kind: "name", ASCII: dnsname.ASCII(name.Name), Unicode: dnsname.Unicode(name.Name), Verdict: verdict(name.Name).Outcome, Rule: name.Violation.Rule,
			Registered: registered, Queries: name.Queries, Estimated: !registered && r.JunkEstimated,
		})
	}
	for _, client := range r.Clients {
		printJSON(c, replayClientRecord{Kind: "client", Prefix: client.Prefix, Queries: client.Queries, Estimated: r.ClientsEstimated})
	}
	printJSON(c, replaySummaryRecord{
		Kind: "summary", Queries: totalQueries(r), Valid: r.Valid, ASCII: r.ASCII, Invalid: r.Invalid, Blocked: r.Blocked, Outside: r.Outside, Skipped: r.Skipped,
	})
}

// textTopSize is how many junk names, and how many networks, the text shows.
const textTopSize = 10

func printReplayText(c *console, r report.Replay) {
	width := 2 + len(strconv.Itoa(max(totalQueries(r), r.Skipped)))
	row := func(count int, text string) { c.printf("%*d  %s\n", width, count, text) }
	names := func(names []report.Queried) {
		for _, name := range names {
			row(name.Queries, dnsname.Describe(name.Name)+": "+dnsname.Visible(name.Violation.Error()))
		}
	}

	switch {
	case len(r.Registered) > 0:
		c.printf("%s\n", c.paint(red, plural(len(r.Registered), "registered name")+" would have been denied (queries, name, reason):"))
		names(r.Registered)
	case r.Outside == totalQueries(r):
		c.printf("No query was for a name in the zones, so none was judged.\n")
	case len(r.UnknownZones) > 0:
		c.printf("It is not known whether a registered name would have been denied.\n")
	case r.BeneathRegistered > 0:
		c.printf("No registered name would have been denied, but names beneath them would.\n")
	case len(r.UnfinishedFiles) > 0:
		c.printf("No registered name would have been denied, in what could be read.\n")
	default:
		c.printf("%s\n", c.paint(green, "No registered name would have been denied."))
	}

	c.printf("\nQueries:\n")
	row(totalQueries(r), "in all")
	row(r.Valid, "valid")
	row(r.ASCII, "ascii: the label is plain ASCII, and passes")
	row(r.Invalid, "invalid: denied, because the label breaks the policy")
	row(r.Blocked, "blocked: denied, because the label looks like a registered one")
	row(r.Outside, "outside: not judged (other zones, the apex, transfers, NOTIFY, UPDATE)")
	if r.Skipped > 0 {
		c.printf("Skipped, because they could not be read:\n")
		row(r.Skipped, "packets, messages or lines")
	}

	if len(r.Rules) > 0 {
		c.printf("\nDenied queries by rule:\n")
	}
	for _, rule := range slices.SortedFunc(maps.Keys(r.Rules), func(a, b idnpolicy.Rule) int { return cmp.Or(r.Rules[b]-r.Rules[a], cmp.Compare(a, b)) }) {
		row(r.Rules[rule], string(rule))
	}
	if len(r.Junk) > 0 {
		c.printf("\nOther names with the most denied queries%s:\n", estimateNote(r.JunkEstimated))
		names(r.Junk[:min(len(r.Junk), textTopSize)])
	}
	if len(r.Clients) > 0 {
		c.printf("\nNetworks with the most denied queries%s:\n", estimateNote(r.ClientsEstimated))
	}
	for _, client := range r.Clients[:min(len(r.Clients), textTopSize)] {
		row(client.Queries, client.Prefix)
	}
}

func estimateNote(estimated bool) string {
	if estimated {
		return " (an estimate: there were too many to count each one, so these counts may be too low)"
	}
	return ""
}
