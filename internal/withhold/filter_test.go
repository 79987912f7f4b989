package withhold

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// inALabels spells the Devanagari words of a text in ASCII.
func inALabels(text string) string {
	return regexp.MustCompile(`\p{Devanagari}+`).ReplaceAllStringFunc(text, func(word string) string {
		name, _ := dnsname.Parse(word)
		return dnsname.TrimDot(name)
	})
}

func bare(labels ...string) (entries []lists.Entry) {
	for _, label := range labels {
		entries = append(entries, lists.Entry{Name: inALabels(label) + ".", Bare: true})
	}
	return entries
}

// zoneText reads भारत with these further records, one to a line or parted by "|".
func zoneText(records string) lists.Reader {
	text := inALabels("$ORIGIN भारत.\n$TTL 60\n@ SOA a.example. b.example. 1 1 1 1 1\n" + strings.ReplaceAll(records, "|", "\n") + "\n")
	return lists.Reader{Open: func(string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }}
}

// withJunior returns भारत, where पत्ता is the junior of पता, and किताब is registered.
func withJunior(rules judge.Rules) *judge.Zone {
	zone := rules.Under(judge.DogriTLD)
	b := idnpolicy.NewBuilder(zone.Policies...)
	for _, label := range []string{"पता", "पत्ता", "किताब"} {
		_, _ = b.Add(label, 0)
	}
	if rules.JudgesJuniors() {
		b.SetSenior(inALabels("पत्ता"), inALabels("पता"))
	}
	zone.Registry = b.Build()
	return zone
}

// filtered returns the selection, and the owners of the records that it leaves out.
func filtered(t *testing.T, records string, limit int, previous *Selection, zones ...*judge.Zone) (*Selection, string) {
	t.Helper()
	f, reader := NewFilter(judge.DogriTLD, zones), zoneText(records)
	if err := reader.ReadZone("zone", func(r *zonefile.Record) error { f.Survey(r); return nil }); err != nil {
		t.Fatal(err)
	}
	s := f.Select(limit, previous.Names())
	var left []string
	_ = reader.ReadZone("zone", func(r *zonefile.Record) error {
		if !s.Keeps(r) {
			left = append(left, strings.TrimSuffix(r.Owner, "."+judge.DogriTLD))
		}
		return nil
	})
	return s, strings.Join(left, " ")
}

func TestFilter(t *testing.T) {
	const digest, signature = "@ ZONEMD 1 1 1 00112233445566778899aabb", " 13 1 60 20300101000000 20200101000000 1 @ AAAA"
	enforce := judge.Rules{Actions: judge.Actions{OnCollision: judge.NXDomain}}
	allow, _ := judge.LoadAllowlist(bare("िक", "पत्ता"), nil, nil, lists.Reader{}, nil)
	for name, c := range map[string]struct {
		rules                  judge.Rules
		records, left, warning string
	}{
		"all beneath":       {enforce, "िक NS ns.िक|पता NS x.|ns.िक A 192.0.2.1|a.b.पत्ता TXT x", "िक ns.िक a.b.पत्ता", ""},
		"a mere variant":    {enforce, "कित्ताब NS x.", "", ""},
		"collisions pass":   {judge.Rules{}, "िक NS x.|पत्ता NS x.", "िक", ""},
		"on_invalid log":    {judge.Rules{Actions: judge.Actions{OnInvalid: judge.Log}}, "िक NS x.", "", ""},
		"paused":            {judge.Rules{Actions: judge.Actions{OnCollision: judge.Refuse, Paused: true}}, "िक NS x.|पत्ता NS x.", "", ""},
		"allowed":           {judge.Rules{Allow: allow, Actions: enforce.Actions}, "िक NS x.|पत्ता NS x.", "", ""},
		"own name servers":  {judge.Rules{CheckASCII: true}, "a.nic A 192.0.2.1|www.nic TXT x|web NS x.|@ NS a.nic|_x TXT x|* TXT x", "web", "nic.*is not withheld"},
		"deeper labels":     {judge.Rules{AllLabels: true}, "पता TXT x|a.िक.पता TXT x|िक.पता TXT x|b.पता TXT x", "a.िक.पता िक.पता", ""},
		"signed":            {enforce, "िक NS x.|" + digest + "|@ RRSIG SOA" + signature, "", ""},
		"only keys signed":  {enforce, "िक NS x.|@ RRSIG DNSKEY" + signature, "िक", ""},
		"a false digest":    {enforce, digest + "|िक NS x.", "भारत. िक", "ZONEMD"},
		"a true digest":     {enforce, digest + "|पता NS x.", "", ""},
		"a wildcard":        {enforce, "* A 192.0.2.1|िक NS x.", "िक", "the wildcard"},
		"a deeper wildcard": {enforce, "*.पता A 192.0.2.1|*.िक A 192.0.2.1", "*.िक", ""},
	} {
		s, left := filtered(t, c.records, 100, nil, withJunior(c.rules))
		warnings := strings.Join(s.Warnings(), "\n")
		if left != inALabels(c.left) || (c.warning == "") != (warnings == "") || !regexp.MustCompile(c.warning).MatchString(warnings) {
			t.Errorf("%s: left out %q, with warnings %q", name, left, warnings)
		}
		if s.Signed != (name == "signed") {
			t.Errorf("%s: Signed is %v", name, s.Signed)
		}
	}
}

func TestFilterAsksTheGoverningZone(t *testing.T) {
	strict, trial := judge.Rules{}.Under(inALabels("gov.िक.भारत.")), judge.Rules{Actions: judge.Actions{OnInvalid: judge.Log}}.Under(inALabels("पता.भारत."))
	s, left := filtered(t, "िक TXT x|gov.िक NS ns.ाग|ाग NS x.|ाख.gov.िक NS x.|ाख.पता NS x.|ाख NS x.", 100, nil, judge.Rules{}.Under(judge.DogriTLD), strict, trial)
	if left != inALabels("ाख.gov.िक ाख") || len(s.Withheld) != 2 || s.Withheld[0].Zone != strict.Name {
		t.Errorf("left out %q as %v", left, s.Withheld)
	}
}

func TestFilterOverTheLimit(t *testing.T) {
	zone := judge.Rules{}.Under(judge.DogriTLD)
	previous, _ := filtered(t, "िक NS x.|ाख NS x.", 2, nil, zone)
	const records = "िक NS x.|ाख NS x.|ाग NS x.|ाघ NS x."
	zone.Allow, _ = judge.LoadAllowlist(bare("ाख"), nil, nil, lists.Reader{}, nil)
	for _, c := range []struct {
		limit    int
		previous *Selection
		left     string
	}{{3, nil, "िक ाग ाघ"}, {2, previous, "िक"}, {2, nil, ""}} {
		s, left := filtered(t, records, c.limit, c.previous, zone)
		if left != inALabels(c.left) || s.OverLimit != (c.limit == 2) || s.Candidates != 3 {
			t.Errorf("with a limit of %d: left out %q, in %+v", c.limit, left, s)
		}
	}
}

func TestDependents(t *testing.T) {
	const records = "क NS a.िक|क NS b.िक|क NS a.िक|ख NS x.example.|ख NS y.example.|ग NS ns.पत्ता|ग NS ns.पता|ख NS a.िक|" +
		"िक NS a.िक|ाख NS a.िक|घ NS ns.कित्ताब|च NS ns.च|छ NS ."
	want := strings.Split(inALabels("क.भारत. [a.िक.भारत. b.िक.भारत.] true zone:4|ग.भारत. [ns.पत्ता.भारत.] false zone:9|ख.भारत. [a.िक.भारत.] false zone:11"), "|")
	for _, zones := range [][]string{{judge.DogriTLD}, nil} {
		d := NewDependents(zones)
		if err := zoneText(records).Read("zone", func(e lists.Entry) error { d.Add(e); return nil }); err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, found := range d.Find([]*judge.Zone{withJunior(judge.Rules{Actions: judge.Actions{OnInvalid: judge.Log, OnCollision: judge.Log}})}) {
			got = append(got, fmt.Sprint(found.Name, " ", found.Hosts, found.All, found.Place))
		}
		if !slices.Equal(got, want) {
			t.Errorf("for the zones %v: got %q, want %q", zones, got, want)
		}
	}
}

func TestDependentsAcrossChunksAndFiles(t *testing.T) {
	d := NewDependents([]string{judge.DogriTLD})
	const n = 30_000
	for i := range n {
		host := fmt.Sprintf("ns.host%d.%s", i, judge.DogriTLD)
		d.Add(lists.Entry{Name: fmt.Sprintf("name%d.%s", i, judge.DogriTLD), Host: host, Place: textfile.Place{File: fmt.Sprint("file", i%3), Line: n - i}})
	}
	got := d.FindUnder(func(name string) bool { return name == "ns.host29999."+judge.DogriTLD })
	if len(d.log.chunks) < 2 || fmt.Sprint(got) != "[name29999.भारत (name29999.xn--h2brj9c) at file2:1 loses all of its name servers: ns.host29999.भारत (ns.host29999.xn--h2brj9c)]" {
		t.Errorf("got %v from %d chunks", got, len(d.log.chunks))
	}
}

// BenchmarkDependentsMemory has the worst zone: every server is under another label of it.
func BenchmarkDependentsMemory(b *testing.B) {
	for b.Loop() {
		d := NewDependents([]string{judge.DogriTLD})
		label := func(i int) string { return fmt.Sprintf("xn--%016x.%s", uint64(i)*0x9E3779B97F4A7C15, judge.DogriTLD) }
		for i := range 2_000_000 {
			d.Add(lists.Entry{Name: label(i / 2), Host: fmt.Sprintf("ns%d.%s", i%2, label(i/2+7)), Place: textfile.Place{File: "zone", Line: i}})
		}
		b.ReportMetric(float64(len(d.log.chunks)*chunkSize)/1e6, "MB")
	}
}

func TestRemovesTooMany(t *testing.T) {
	for _, c := range []struct {
		removed, before int
		percent         float64
		want            bool
	}{{100, 100, 0, false}, {101, 1009, 10, true}, {101, 1010, 10, false}, {5000, 5000, 100, false}, {251, 10_000, 2.5, true}} {
		if got := RemovesTooMany(c.removed, c.before, c.percent); got != c.want {
			t.Errorf("%+v: got %t", c, got)
		}
	}
}
