package load

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

func TestNamesGoToTheirZones(t *testing.T) {
	const names = "पता www.क.भारत पत्ता.भारत ख.सरकार.भारत िक.भारत ns.िक.भारत *.भारत nic.भारत क.in"
	government, _ := dnsname.Parse("सरकार.भारत")
	for _, tc := range []struct {
		zones []string
		want  []string
	}{
		{[]string{judge.DogriTLD, government}, []string{
			"invalid िक.भारत file2:5", "outside 1: क.in (xn--11b.in) at file4:9",
			"भारत: पता क पत्ता सरकार िक * nic", "collision file0:1 file1:3", "सरकार.भारत: पता ख",
		}},
		{nil, []string{"invalid िक.भारत file2:5", ": पता", "भारत: क पत्ता सरकार िक * nic", "in: क"}},
	} {
		var got []string
		c := NewNames(judge.Rules{}, tc.zones, Options{Findings: true})
		for i, name := range strings.Fields(names) {
			e, err := lists.ParseName(name)
			e.Place = textfile.Place{File: fmt.Sprint("file", i/2), Line: i + 1}
			if err = cmp.Or(err, c.Add(e)); err != nil {
				t.Fatal(err)
			}
		}
		c.Finish()
		for n := range c.Invalid.All() {
			got = append(got, fmt.Sprint("invalid ", dnsname.Unicode(n.Name()), " ", n.Place()))
		}
		if c.Outside.Count > 0 {
			got = append(got, "outside "+c.Outside.String())
		}
		for _, zone := range c.Zones {
			line := dnsname.Unicode(zone.Name) + ":"
			for label := range zone.Registry.Labels() {
				line += " " + dnsname.UnicodeLabel(label)
			}
			got = append(got, line)
			for pair := range c.Collisions(t.Context(), zone) {
				got = append(got, fmt.Sprint("collision ", pair[0].Place, " ", pair[1].Place))
			}
		}
		if !slices.Equal(got, tc.want) {
			t.Errorf("zones %v:\ngot  %q\nwant %q", tc.zones, got, tc.want)
		}
	}
}

func TestPackedInvalidNamesComeBackAsTheyWere(t *testing.T) {
	var packed InvalidNames
	var want []InvalidName
	for i := range 3000 {
		want = append(want, InvalidName{origin{File: strings.Repeat("f", i%300)}, strings.Repeat("x", i%200), i * i})
		packed.add(want[i])
	}
	if !slices.Equal(slices.Collect(packed.All()), want) || packed.Count != len(want) || len(packed.chunks) < 2 {
		t.Errorf("%d names in %d chunks differ from those added", packed.Count, len(packed.chunks))
	}
}
