package source

import (
	"encoding/base64"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr/xfrtest"
)

const zone = xfrtest.Zone

func testKey(t *testing.T, secret string) *xfr.Key {
	t.Helper()
	key, err := xfr.NewKey("key", "hmac-sha512", base64.StdEncoding.EncodeToString([]byte(secret)))
	if err != nil {
		t.Fatal(err)
	}
	return key
}

// An owner follows a source as package live does.
type owner struct {
	source        Source
	labels, draft map[string]bool
	last          Update
}

func follow(name string, upstream *Upstream) *owner {
	return &owner{source: NewPrimary(name, upstream, nil, true)}
}

func upstreamOf(primaries ...*xfrtest.Primary) *Upstream {
	var addresses []netip.AddrPort
	for _, p := range primaries {
		addresses = append(addresses, p.Address)
	}
	return NewUpstream(addresses)
}

func (o *owner) Begin() { o.draft = map[string]bool{} }

func (o *owner) Add(e lists.Entry) error {
	if label, found := dnsname.LabelUnder(o.source.Zones()[0], e.Name); found {
		o.draft[label] = true
	}
	return nil
}

// fetch returns the labels after one Fetch, in order.
func (o *owner) fetch(t *testing.T) (labels string, err error) {
	o.last, err = o.source.Fetch(t.Context(), o.labels == nil, o)
	if err == nil && o.last.Whole {
		o.labels = o.draft
	}
	for _, label := range o.last.Removed {
		delete(o.labels, label)
	}
	for _, label := range o.last.Added {
		o.labels[label] = true
	}
	return strings.Join(slices.Sorted(maps.Keys(o.labels)), " "), err
}

// expect fetches. The cause is a part of the error, or empty if there must be none.
func (o *owner) expect(t *testing.T, labels, cause string) {
	t.Helper()
	got, err := o.fetch(t)
	if got != labels || (err == nil) != (cause == "") || err != nil && !strings.Contains(err.Error(), cause) {
		t.Errorf("got the labels %q and the error %v; want %q and %q", got, err, labels, cause)
	}
}
