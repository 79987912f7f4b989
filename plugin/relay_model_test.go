package plugin

import (
	"flag"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/export"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

var relayHistories = flag.Int("relay-histories", 2, "how many random histories the relay's model goes through")

// These have look-alikes, invalid labels, a word that only one policy accepts, and an inner zone.
var (
	modelLabels = []string{"पता", "पत्ता", "किताब", "कित्ताब", "िक", "ाख", "ाग", "తెలుగు", "plain", "plain-too", "*"}
	modelPlaces = []string{"%s", "%s", "%s", "ns.%s", "%s.gov", "ns.%s.gov", "िक.%s"}
	modelData   = []string{"NS ns1.example.", "NS NS2.Example.", "A 192.0.2.1", "DS 1 13 2 " + strings.Repeat("ab", 32), `TYPE65280 \# 3 c00c41`, "MX 1 Mail"}
	// modelRarities are records that change how other names are judged.
	modelRarities = []string{"@ NS ns.िक", "gov NS ns.example.", "@ ZONEMD 1 1 1 00112233445566778899aabb", "@ TXT note"}
)

// A model drives a relay through a random history, and holds it against "export zone".
type model struct {
	*testRelay
	random *rand.Rand
	// lines maps each of the primary's records, in lower case and with no TTL, to its line.
	lines  map[string]string
	serial uint32

	// rows holds the seniority file's rows for each zone.
	rows    [2]string
	paused  bool
	maximum int
	// withheld is what the relay should have withheld when it was last not paused.
	withheld []string
	// eager fetches each version, and lazy only some. contents holds what each serial has had.
	eager, lazy *testSecondary
	contents    map[uint32]recordSet
}

func TestRelayModel(t *testing.T) {
	for seed := range uint64(*relayHistories) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			m := &model{
				testRelay: newTestRelay(t), random: rand.New(rand.NewPCG(seed, 17)), contents: map[uint32]recordSet{},
				lines: map[string]string{"@": "@ NS ns.example."}, serial: math.MaxUint32 - 20,
			}
			m.zones = bharat + " gov." + bharat
			m.write("allow", "# none\n")
			m.writeSeniority()
			m.writeSeniority()
			m.chooseSettings()
			for range 30 {
				m.mutate()
			}
			m.primary.publish(bharat, m.serial, m.primaryRecords())
			must(t, m.load())
			m.await(bharat, m.serial)
			m.eager, m.lazy = m.axfr(bharat), m.axfr(bharat)

			steps := []func(){
				m.edit, m.edit, m.edit, m.edit, m.edit, m.editByAXFR, m.goBack,
				m.togglePause, m.allow, m.allow, m.allow, m.newSeniority, m.newSeniority, m.newSeniority, m.newSettings, m.restart,
			}
			for step := range 120 {
				kind := m.random.IntN(len(steps))
				if m.paused && m.random.IntN(3) == 0 {
					kind = -1
					m.togglePause() // or half of the history would withhold nothing
				} else {
					steps[kind]()
				}
				m.check(fmt.Sprintf("after step %d, of kind %d,", step, kind))
			}
		})
	}
}

func pick[T any](m *model, from ...T) T { return from[m.random.IntN(len(from))] }

func (m *model) primaryRecords() recordSet {
	return records(m.t, bharat, slices.Collect(maps.Values(m.lines))...)
}

// mutate adds and deletes records, and changes their TTL or the case of their owner.
func (m *model) mutate() {
	for range pick(m, 0, 1, 1, 1, 2, 8) {
		owner := inALabels(fmt.Sprintf(pick(m, modelPlaces...), pick(m, modelLabels...)))
		data := pick(m, modelData...)
		if m.random.IntN(12) == 0 {
			owner, data, _ = strings.Cut(pick(m, modelRarities...), " ")
		}
		switch key := owner + " " + data; m.random.IntN(5) {
		case 0: // its label goes, with all beneath it
			delete(m.lines, key)
			maps.DeleteFunc(m.lines, func(other, _ string) bool { return owner != "@" && strings.Contains("."+other, "."+owner+" ") })
		default:
			m.lines[key] = fmt.Sprint(pick(m, owner, owner, strings.ToUpper(owner)), " ", pick(m, 60, 60, 3600), " ", data)
		}
	}
}

// edit makes one or two versions. The serial wraps soon, and now and then leaps.
func (m *model) edit() {
	m.primary.with(func() {
		for range 1 + m.random.IntN(2) {
			m.mutate()
			m.serial += pick[uint32](m, 1, 1, 1, 1, 2, 50, 500_000_000)
			m.primary.versions[bharat] = append(m.primary.versions[bharat], primaryVersion{m.serial, m.primaryRecords()})
		}
	})
	m.await(bharat, m.serial)
}

func (m *model) editByAXFR() {
	m.primary.with(func() { m.primary.noIXFR = true })
	m.edit()
	m.primary.with(func() { m.primary.noIXFR = false })
}

func (m *model) goBack() {
	m.mutate()
	m.serial -= 1 + m.random.Uint32N(100)
	logged.take()
	m.primary.publish(bharat, m.serial, m.primaryRecords())
	accept := acceptCommand(m.t, m.serial)
	expectRecords(m.t, "while held back, the zone", m.axfr(bharat).records, m.eager.records)
	accept()
	m.await(bharat, m.serial)
}

func (m *model) awaitZones(what string, done func(i int, z zone) bool) {
	for i, z := range m.block().zones {
		eventually(m.t, what, func() bool { return done(i, z) })
	}
}

func (m *model) togglePause() {
	if m.paused = !m.paused; m.paused {
		m.write("pause", "")
	} else {
		must(m.t, os.Remove(m.path("pause")))
	}
	m.awaitZones("the pause", func(_ int, z zone) bool { return z.Snapshot().Paused == m.paused })
}

func (m *model) allow() {
	before := m.block().zones[0].Snapshot().Allow
	m.write("allow", pick(m, modelLabels[:8]...)+"\n"+pick(m, modelLabels[:8]...)+pick(m, ".भारत\n", ".gov.भारत\n"))
	m.awaitZones("the allow list", func(_ int, z zone) bool { return z.Snapshot().Allow != before })
}

// writeSeniority ranks one zone anew. The zones take a new file one after the other, and what
// stays out over the maximum would depend on that order.
func (m *model) writeSeniority() {
	i := m.random.IntN(2)
	m.rows[i] = ""
	for day, label := range modelLabels[:4] {
		m.rows[i] += fmt.Sprintf("%s.%sभारत,%d-01-0%d,C%d\n", label, strings.Repeat("gov.", i), 2010+m.random.IntN(5), 1+day, m.random.IntN(5))
	}
	m.write("registry.csv", "Domain,Created,Registrant ID\n"+m.rows[0]+m.rows[1])
}

func (m *model) newSeniority() {
	zones := m.block().zones
	before := []any{zones[0].Snapshot().Export, zones[1].Snapshot().Export}
	m.writeSeniority()
	m.awaitZones("the seniority file", func(i int, z zone) bool { return z.Snapshot().Loaded.IsZero() || z.Snapshot().Export != before[i] })
}

func (m *model) chooseSettings() {
	m.maximum = pick(m, 4, 8, 100, 100)
	m.settings = fmt.Sprintf("policy %s\nlabels %s\non_invalid %s\ntransfers filter %d\nseniority registry.csv\non_collision nxdomain\nallow_file allow",
		pick(m, "dogri", "dogri", "dogri", "dogri telugu", "telugu"), pick(m, "registered", "all"), pick(m, "refuse", "refuse", "log"), m.maximum)
}

func (m *model) newSettings() {
	m.chooseSettings()
	must(m.t, m.load())
}

func (m *model) restart() {
	m.stop()
	m.primary.with(func() { m.primary.axfrs = 0 })
	must(m.t, m.load())
	expectRecords(m.t, "at once after a restart, the zone", m.axfr(bharat).records, m.eager.records)
	m.settle()
	m.primary.with(func() {
		if m.primary.axfrs > 0 {
			m.t.Error("a restart needed an AXFR")
		}
	})
}

// exported returns what "export zone" gives with no maximum, and the names that it withholds.
func (m *model) exported() (recordSet, []string) {
	m.write("zone", "$ORIGIN "+bharat+"\n$TTL 60\n@ SOA a b 1 1 1 1 1\n"+strings.Join(slices.Collect(maps.Values(m.lines)), "\n")+"\n")
	quiet := func(string, ...any) {}
	directives, err := load.ReadDirectives(m.path("Corefile"), quiet)
	must(m.t, err)
	setup, err := load.NewSetup(directives, m.path("Corefile"), func(path string) (io.ReadCloser, error) { return os.Open(path) }, quiet)
	must(m.t, err)
	zone, err := export.FilterZone(setup, m.path("zone"), export.Options{MaxWithheld: new(math.MaxInt)})
	must(m.t, err)
	defer zone.Close()
	var text strings.Builder
	must(m.t, zone.Write(&text))
	return records(m.t, bharat, text.String()), zone.Names()
}

func (m *model) expected() recordSet {
	want, names := m.exported()
	if len(names) > m.maximum {
		names = slices.DeleteFunc(names, func(name string) bool { return !slices.Contains(m.withheld, name) })
		want = m.primaryRecords()
		maps.DeleteFunc(want, func(line string, _ bool) bool {
			return slices.ContainsFunc(names, func(name string) bool { return dnsname.IsSubDomain(name, strings.Fields(line)[0]) })
		})
	}
	if !m.paused {
		m.withheld = names
	}
	maps.DeleteFunc(want, func(line string, _ bool) bool { return strings.Contains(line, " TYPE63 ") }) // ZONEMD
	return want
}

// settle returns after a decision on the snapshots as they are now.
func (m *model) settle() {
	relay := m.relay(bharat)
	m.awaitZones("the first load", func(i int, z zone) bool {
		return !z.Snapshot().Loaded.IsZero() || i == 1 && m.lines["gov NS ns.example."] != ""
	})
	for range 2 {
		stats := m.block().zones[0].Stats
		before := stats.Selection(bharat)
		eventually(m.t, "a decision", func() bool { relay.Wake(); return stats.Selection(bharat) != before })
	}
}

func (m *model) check(when string) {
	want := m.expected()
	var whole *testSecondary
	defer func() {
		if m.t.Failed() {
			m.t.Logf("%s with\n%s\ntoo much: %q\nlacking: %q", when, m.settings, whole.records.without(want), want.without(whole.records))
		}
	}()
	look := func() bool {
		whole = m.axfr(bharat)
		if earlier, found := m.contents[whole.serial]; found {
			expectRecords(m.t, "a serial that was used before", whole.records, earlier)
		}
		m.contents[whole.serial] = whole.records
		return maps.Equal(whole.records, want)
	}
	eventually(m.t, "the zone to be right by itself", look)
	m.settle()
	look()
	expectRecords(m.t, "the AXFR", whole.records, want)

	for _, s := range []*testSecondary{m.eager, m.lazy} {
		// A secondary that falls half the circle of serials behind is lost.
		if s == m.lazy && m.random.IntN(6) > 0 && whole.serial-s.serial < 1<<29 {
			continue
		}
		before := s.serial
		s.fetch(m.t, m.client())
		expectRecords(m.t, "a secondary", s.records, want)
		if s.whole || s.serial != before && !xfr.IsNewer(s.serial, before) {
			m.t.Fatalf("from serial %d to %d, with the whole zone: %t", before, s.serial, s.whole)
		}
		if i := slices.IndexFunc(s.added, func(line string) bool { return !want[line] }); i >= 0 {
			m.t.Fatalf("an IXFR added %s, which is not in the zone", s.added[i])
		}
	}
}
