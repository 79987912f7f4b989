package judge

import (
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// An Allowlist holds labels and names that always pass. Nil is an empty one.
type Allowlist struct {
	labels, names map[string]struct{}
}

// LoadAllowlist joins the entries and the names in the files. It tells outside
// of each full name that lies beneath none of the zones, if there are any.
func LoadAllowlist(entries []lists.Entry, files, zones []string, reader lists.Reader, outside func(lists.Entry)) (*Allowlist, error) {
	a := &Allowlist{labels: map[string]struct{}{}, names: map[string]struct{}{}}
	add := func(e lists.Entry) error {
		switch {
		case e.Bare:
			a.labels[dnsname.Plain(e.Name)] = struct{}{}
		case len(zones) > 0 && Governing(zones, e.Name) < 0:
			outside(e)
		default:
			a.names[e.Name] = struct{}{}
		}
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

// covers reports whether the label at name[offset:offset+length] is exempt:
// because it is listed, or because it is part of a listed name that ends name.
func (a *Allowlist) covers(name string, offset, length int) bool {
	if a == nil || len(a.labels)+len(a.names) == 0 {
		return false
	}
	lowered := dnsname.AppendLower(make([]byte, 0, 256), name)
	_, listed := a.labels[string(lowered[offset:offset+length])]
	for start, end := 0, false; !listed && !end && start <= offset; start, end = dns.NextLabel(name, start) {
		_, listed = a.names[string(lowered[start:])]
	}
	return listed
}

// Ancestors returns the set of names that have an allowed name beneath them.
func (a *Allowlist) Ancestors() map[string]bool {
	ancestors := map[string]bool{}
	for name := range a.names {
		for name != dnsname.Root {
			name = dnsname.Parent(name)
			ancestors[name] = true
		}
	}
	return ancestors
}
