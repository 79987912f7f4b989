package main

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

type auditCommand struct {
	Files []string `arg:"" name:"file" sep:"none" help:"Lists, exports or zone files; - is standard input."`

	settingFlags
	WriteAllowFile string `placeholder:"FILE" help:"Save the invalid names here, ready for allow_file."`
	JSON           bool   `name:"json" help:"Print an object a line."`
}

// Help implements kong.HelpProvider.
func (auditCommand) Help() string {
	return `Examples:

	idnpolicy audit names.csv
	idnpolicy audit --zone भारत --zone सरकार.भारत bharat.zone
	idnpolicy audit --write-allow-file allow.txt bharat.zone`
}

// An invalidName is kept small, since every name of a list may be one. Its
// violation is found again when it is printed.
type invalidName struct {
	*origin
	label string
	line  int
}

// An origin is what many invalid names share.
type origin struct {
	zone *judge.Zone
	file string
	bare bool
}

func (n invalidName) name() string { return dnsname.Join(n.label, n.zone.Name) }

func (n invalidName) violation() *idnpolicy.Error { return n.zone.Judge(n.name()).Violation }

type audit struct {
	names   *gathering
	zones   []*judge.Zone
	invalid []invalidName
	origins map[origin]*origin
	summary summaryRecord
}

type invalidRecord struct {
	jsonLine
	Kind    string `json:"kind"`
	ASCII   string `json:"ascii"`
	Unicode string `json:"unicode"`
	Zone    string `json:"zone,omitempty"`
	Rule    string `json:"rule"`
	Message string `json:"message"`
	File    string `json:"file"`
	Line    int    `json:"line"`
}

type collisionRecord struct {
	jsonLine
	Kind   string    `json:"kind"`
	Labels [2]string `json:"labels"`
	Zone   string    `json:"zone,omitempty"`
	Files  [2]string `json:"files"`
	Lines  [2]int    `json:"lines"`
}

type summaryRecord struct {
	jsonLine
	Kind       string                 `json:"kind"`
	Names      int                    `json:"names"`
	Invalid    int                    `json:"invalid"`
	Collisions int                    `json:"collisions"`
	Rules      map[idnpolicy.Rule]int `json:"rules"`
}

// Run reads all the files before it prints, so that bad input gives no results.
func (cmd auditCommand) Run(c *console) error {
	if err := checkNotAnInput(cmd.WriteAllowFile, slices.Concat(cmd.Files, cmd.Registered, cmd.AllowFile, cmd.LGR)); err != nil {
		return err
	}
	setup, err := cmd.load(c)
	if err != nil {
		return err
	}
	a := audit{names: setup.newGathering(), origins: map[origin]*origin{}, summary: summaryRecord{Kind: "summary", Rules: map[idnpolicy.Rule]int{}}}
	a.names.invalid = a.addInvalid
	a.zones, err = a.names.gather(cmd.Registered, cmd.Files)
	if err != nil {
		return err
	}
	for _, zone := range a.zones {
		a.summary.Names += zone.Registry.Len()
	}
	if cmd.WriteAllowFile != "" {
		if err := writeAllowFile(cmd.WriteAllowFile, a.invalid); err != nil {
			return err
		}
	}

	if cmd.JSON {
		a.printJSON(c)
	} else {
		a.printText(c)
	}
	c.findings = a.summary.Invalid+a.summary.Collisions > 0
	return nil
}

func (a *audit) addInvalid(zone *judge.Zone, e lists.Entry, violation *idnpolicy.Error) {
	from := origin{zone, e.File, e.Bare}
	if a.origins[from] == nil {
		a.origins[from] = new(from)
	}
	label := strings.Clone(dnsname.TrimDot(dnsname.TrimZone(e.Name, zone.Name)))
	a.invalid = append(a.invalid, invalidName{a.origins[from], label, e.Line})
	a.summary.Invalid++
	a.summary.Rules[violation.Rule]++
}

// eachCollision finds the pairs anew, as there can be more of them than of names.
func (a *audit) eachCollision(visit func(*judge.Zone, [2]lists.Entry)) {
	for _, zone := range a.zones {
		for pair := range a.names.collisions(zone) {
			visit(zone, pair)
		}
	}
}

func (a *audit) printJSON(c *console) {
	for _, n := range a.invalid {
		violation, name := n.violation(), n.name()
		if n.bare {
			name = n.label + "."
		}
		printJSON(c, invalidRecord{
			Kind: "invalid", ASCII: dnsname.ASCII(name), Unicode: dnsname.Unicode(name), Zone: dnsname.TrimDot(n.zone.Name),
			Rule: string(violation.Rule), Message: violation.Error(), File: n.file, Line: n.line,
		})
	}
	a.eachCollision(func(zone *judge.Zone, pair [2]lists.Entry) {
		a.summary.Collisions++
		record := collisionRecord{Kind: "collision", Zone: dnsname.TrimDot(zone.Name)}
		for i, e := range pair {
			record.Labels[i], record.Files[i], record.Lines[i] = dnsname.TrimDot(dnsname.TrimZone(e.Name, zone.Name)), e.File, e.Line
		}
		printJSON(c, record)
	})
	printJSON(c, a.summary)
}

func (a *audit) printText(c *console) {
	a.eachCollision(func(*judge.Zone, [2]lists.Entry) { a.summary.Collisions++ })
	c.printf("%s: %d invalid, %s\n", plural(a.summary.Names, "name"), a.summary.Invalid, plural(a.summary.Collisions, "collision"))
	rules := a.summary.Rules
	for _, rule := range slices.SortedFunc(maps.Keys(rules), func(a, b idnpolicy.Rule) int { return cmp.Or(rules[b]-rules[a], cmp.Compare(a, b)) }) {
		c.printf("  %-13s %d\n", rule, rules[rule])
	}

	if len(a.invalid) > 0 {
		c.printf("\n%s\n", c.paint(red, "Invalid names, which enforcement would take down:"))
	}
	for _, n := range a.invalid {
		c.printf("%s: %s: %s\n", lists.Place{File: n.file, Line: n.line}, dnsname.Describe(n.name()), dnsname.Visible(n.violation().Error()))
	}
	if a.summary.Collisions > 0 {
		c.printf("\n%s\n", c.paint(red, "Collisions, where both names go on resolving:"))
		a.eachCollision(func(_ *judge.Zone, pair [2]lists.Entry) {
			c.printf("%s: %s collides with %s at %s\n", pair[1].Place, dnsname.Describe(pair[1].Name), dnsname.Describe(pair[0].Name), pair[0].Place)
		})
	}
}
