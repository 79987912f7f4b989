package live

import (
	"maps"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// findings is what one load or change found among the registered names of a zone.
type findings struct {
	invalid, collisions judge.Findings
	// devanagari counts the invalid names that the Devanagari policy would accept.
	devanagari int
}

func (f *findings) addInvalid(zone *judge.Zone, e lists.Entry, violation *idnpolicy.Error) {
	f.invalid.AddInvalid(e, violation)
	if label, _ := dnsname.LabelUnder(zone.Name, e.Name); judge.DevanagariWouldAccept(zone, label) {
		f.devanagari++
	}
}

func (f *findings) warn(log Logger, zone *judge.Zone) {
	name := dnsname.Describe(zone.Name)
	warnOf(log, &f.invalid, "Zone "+name+": registered names that are invalid, and not on the allow list")
	if f.devanagari > 0 {
		log.Warningf(`Zone %s: the devanagari policy would accept %d of the names that Dogri refuses. `+
			`To serve Hindi, Marathi and Nepali too, write "policy dogri devanagari"`, name, f.devanagari)
	}
	outcome := "where both registered variants resolve"
	if zone.OnCollision.Denies() {
		outcome += " unless one is a junior"
	}
	warnOf(log, &f.collisions, "Zone "+name+": collisions, "+outcome)
}

// logJuniors tells of the labels that have become juniors, or have been released.
// A new junior may be a site in use, so each gets a line. After the first load,
// when most are old news, they share one.
func logJuniors(log Logger, before *Snapshot, after *judge.Zone) {
	logReleased(log, before.Zone, after)
	if maps.Equal(before.Juniors, after.Juniors) {
		return
	}
	describe := func(label string) string {
		name := dnsname.Describe(dnsname.Join(label, after.Name))
		if created := after.Ranks().Created(label); created != "" {
			return name + " [created " + created + "]"
		}
		return name
	}
	kind := "Zone " + dnsname.Describe(after.Name) + ": juniors, registered after a name that they look like (on_collision " + string(after.OnCollision) + ")"
	var arrived judge.Findings
	for _, junior := range slices.Sorted(maps.Keys(after.Juniors)) {
		if before.Juniors[junior] == "" {
			arrived.AddText(describe(junior) + " after " + describe(after.Juniors[junior]))
		}
		if !before.Loaded.IsZero() {
			warnOf(log, &arrived, kind)
			arrived = judge.Findings{}
		}
	}
	warnOf(log, &arrived, kind)
}

func logReleased(log Logger, before, after *judge.Zone) {
	labels := slices.Clone(after.Released)
	for junior := range before.Juniors {
		if after.Juniors[junior] == "" && after.Registry.Contains(junior) {
			labels = append(labels, junior)
		}
	}
	slices.Sort(labels)
	for _, label := range slices.Compact(labels) {
		log.Warningf("Zone %s: %s is released, and is no longer a junior", dnsname.Describe(after.Name), dnsname.Describe(dnsname.Join(label, after.Name)))
	}
}

func warnOf(log Logger, findings *judge.Findings, kind string) {
	if findings.Count > 0 {
		log.Warningf("%s: %s", kind, findings)
	}
}
