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
func logJuniors(log Logger, before, after *judge.Zone) {
	if maps.Equal(before.Juniors, after.Juniors) {
		return
	}
	describe := func(label string) string { return dnsname.Describe(dnsname.Join(label, after.Name)) }
	var arrived, released judge.Findings
	for _, junior := range slices.Sorted(maps.Keys(after.Juniors)) {
		if before.Juniors[junior] == "" {
			arrived.AddText(describe(junior) + " after " + describe(after.Juniors[junior]))
		}
	}
	for _, junior := range slices.Sorted(maps.Keys(before.Juniors)) {
		if after.Juniors[junior] == "" && after.Registry.Contains(junior) {
			released.AddText(describe(junior))
		}
	}
	name := dnsname.Describe(after.Name)
	warnOf(log, &arrived, "Zone "+name+": juniors, registered after a name that they look like (on_collision "+string(after.OnCollision)+")")
	if released.Count > 0 {
		log.Infof("Zone %s: names that are released, and are no longer juniors: %s", name, &released)
	}
}

func warnOf(log Logger, findings *judge.Findings, kind string) {
	if findings.Count > 0 {
		log.Warningf("%s: %s", kind, findings)
	}
}
