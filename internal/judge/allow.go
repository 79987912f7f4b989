package judge

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// An Allowlist holds labels and names that always pass. Nil is an empty one.
type Allowlist struct {
	// entries holds what was listed. names holds the ancestors of full names too.
	entries, labels, names map[string]struct{}
}

// LoadAllowlist joins the entries and the names in the files. It tells outside
// of each full name that lies beneath none of the zones, if there are any.
func LoadAllowlist(entries []lists.Entry, files, zones []string, reader lists.Reader, outside func(lists.Entry)) (*Allowlist, error) {
	a := &Allowlist{entries: map[string]struct{}{}, labels: map[string]struct{}{}, names: map[string]struct{}{}}
	add := func(e lists.Entry) error {
		switch {
		case e.Again:
			return nil
		case e.Bare:
			a.labels[dnsname.TrimDot(e.Name)] = struct{}{}
		case len(zones) > 0 && Governing(zones, e.Name) < 0:
			outside(e)
			return nil
		default:
			// A resolver reaches a name through its ancestors, so they must pass too.
			for name := e.Name; name != dnsname.Root; name = dnsname.Parent(name) {
				a.names[name] = struct{}{}
			}
		}
		a.entries[e.Name] = struct{}{}
		return nil
	}
	for _, e := range entries {
		_ = add(e)
	}
	for _, file := range files {
		if err := reader.Read(file, add); err != nil {
			return nil, err
		}
	}
	return a, nil
}

// covers reports whether the label that starts name is exempt.
func (a *Allowlist) covers(name string, labelLength int) bool {
	if a == nil || len(a.labels)+len(a.names) == 0 {
		return false
	}
	lowered := dnsname.AppendLower(make([]byte, 0, 256), name)
	_, bare := a.labels[string(lowered[:labelLength])]
	_, inPlace := a.names[string(lowered)]
	return bare || inPlace
}

// Since returns the entries that a has and before lacks, in order.
func (a *Allowlist) Since(before *Allowlist) []string {
	var added []string
	for entry := range a.entries {
		if _, had := before.entries[entry]; !had {
			added = append(added, entry)
		}
	}
	slices.Sort(added)
	return added
}
