package relay

import (
	"iter"
	"slices"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonestore"
)

// surveyRecord gives a record of an unsigned zone in the form that the filter takes. The guards
// let no RRSIG in but those of key records.
func surveyRecord(name string, r zonestore.Record) zonefile.Record {
	record := zonefile.Record{Owner: name, Type: r.Type, Covered: dns.TypeDNSKEY}
	if r.Type == dns.TypeNS && r.Data != "" {
		record.Host = dnsname.FromWire([]byte(r.Data))
	}
	return record
}

// recordsAround yields the records under the label of apex that holds an inner zone, from the top down.
func recordsAround(v zonestore.View, apex, zone string) iter.Seq[*zonefile.Record] {
	return func(yield func(*zonefile.Record) bool) {
		label, _ := dnsname.LabelUnder(apex, zone)
		for name, records := range v.Beneath(dnsname.Join(label, apex)) {
			for _, r := range records {
				if !yield(new(surveyRecord(name, r))) {
					return
				}
			}
		}
	}
}

// registered yields the names at or beneath one that make their label a registered one.
func registered(v zonestore.View, top string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for name, records := range v.Beneath(top) {
			if slices.ContainsFunc(records, func(r zonestore.Record) bool { return zonefile.Registers(r.Type) }) && !yield(name) {
				return
			}
		}
	}
}

func hasLabel(v zonestore.View, zone, label string) bool {
	for range registered(v, dnsname.Join(label, zone)) {
		return true
	}
	return false
}

// labelsOf yields once each label directly under zone, of names in the store's order.
func labelsOf(names iter.Seq[string], zone string) iter.Seq[string] {
	return func(yield func(string) bool) {
		last := ""
		for name := range names {
			if label, found := dnsname.LabelUnder(zone, name); found && label != last {
				if last = label; !yield(label) {
					return
				}
			}
		}
	}
}

// labelChanges returns the labels of a zone that come and go with a draft. Of a draft
// that replaces all records, it returns only those that go.
func labelChanges(v zonestore.View, draft *zonestore.Draft, zone string) (changes source.Changes) {
	names, next := draft.Names(), v.With(draft)
	if draft.Replaces() {
		names = registered(v, zone)
	}
	for label := range labelsOf(names, zone) {
		switch was, is := draft.Replaces() || hasLabel(v, zone, label), hasLabel(next, zone, label); {
		case is && !was:
			changes.Added = append(changes.Added, label)
		case was && !is:
			changes.Removed = append(changes.Removed, label)
		}
	}
	return changes
}
