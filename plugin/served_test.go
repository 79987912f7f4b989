package plugin

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/coredns/coredns/plugin/file"
	"github.com/miekg/dns"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const (
	kitab = "xn--11b4aya5ed"
	pata  = "xn--h2bl5d"
)

// A changingZone is a backend whose zone a test can replace.
type changingZone struct {
	name string
	now  atomic.Pointer[file.File]
}

func newChangingZone(name string, f file.File) *changingZone {
	z := &changingZone{name: name}
	z.set(f)
	return z
}

func (z *changingZone) set(f file.File) { z.now.Store(&f) }
func (z *changingZone) Name() string    { return z.name }

func (z *changingZone) ServeDNS(ctx context.Context, w dns.ResponseWriter, r *dns.Msg) (int, error) {
	return answerAll(ctx, w, r)
}

func (z *changingZone) Transfer(zone string, serial uint32) (<-chan []dns.RR, error) {
	return z.now.Load().Transfer(zone, serial)
}

func TestWhatRegistersALabelInAZone(t *testing.T) {
	h := newHandler(t, "idnpolicy भारत सरकार.भारत", served(t, bharat, `
a.b.XN--11B4AYA5ED         TXT   "only something beneath it"
xn--h2bl5d                 RRSIG NS 13 2 60 20300101000000 20200101000000 1 a. AAAA
xn--h2bl5d.xn--11b7cb3a6a  NS    a.
त                          NS    a. ; raw UTF-8, which no query for its A-label finds`))
	expect(t, h, map[string]string{
		"कित्ताब.भारत": "variant", "पत्ता.भारत": "pass", "त्त.भारत": "pass", "पत्ता.सरकार.भारत": "variant", "कित्ताब.सरकार.भारत": "pass",
	})
	expectLog(t, "Zone भारत (xn--h2brj9c): loaded 3 registered labels", `1: \224\164\164.xn--h2brj9c`, "write xn--h2b.xn--h2brj9c", "[punycode:")
}

func TestTheRegistryFollowsTheZone(t *testing.T) {
	backend := newChangingZone("file", served(t, bharat, kitab+" NS a."))
	h := newHandler(t, "idnpolicy भारत", backend)
	first := h.zones[0].Snapshot()
	if h.reload(); h.zones[0].Snapshot() != first {
		t.Error("an unchanged zone was loaded again")
	}
	expect(t, h, blocksKitab)

	backend.set(served(t, bharat, pata+" NS a.")) // with the same serial, as reload_by_mtime allows
	h.reload()
	expect(t, h, blocksPata)

	backend.set(file.File{})
	h.reload()
	expect(t, h, blocksPata)
	if h.failures() != 1 {
		t.Error("the loss of the zone was not counted")
	}
}

func TestReadyWaitsForAZoneThatIsToCome(t *testing.T) {
	untransferred := file.File{Zones: file.Zones{Z: map[string]*file.Zone{bharat: file.NewZone(bharat, "")}, Names: []string{bharat}}}
	for _, tc := range []struct {
		backend     *changingZone
		directive   string
		wantsToWait bool
	}{
		{newChangingZone("secondary", untransferred), "idnpolicy {\nreload 0\n}", true},
		{newChangingZone("auto", file.File{}), "idnpolicy भारत", true},
		{newChangingZone("auto", file.File{}), "idnpolicy", false},
		{newChangingZone("file", file.File{}), "idnpolicy भारत", false},
	} {
		h := newHandler(t, tc.directive, tc.backend)
		if h.reload(); h.Ready() == tc.wantsToWait || h.failures() != 0 {
			t.Errorf("%s, %q: ready is %t, with %d failures", tc.backend.name, tc.directive, h.Ready(), h.failures())
		}
		expect(t, h, map[string]string{"िक.भारत": "sign", "कित्ताब.भारत": "pass"})
		if tc.wantsToWait {
			h.startPolling()
			tc.backend.set(served(t, bharat, kitab+" NS a."))
			eventually(t, "readiness", h.Ready)
			expect(t, h, blocksKitab)
		}
	}
}

func TestNotReadyBeforeTheFirstLoadIsTried(t *testing.T) {
	h, err := prepare(newProcess(prometheus.NewRegistry()), "idnpolicy")
	must(t, err)
	if h.Ready() {
		t.Error("ready, which latches, could be told so too early")
	}
}

func TestDynupdateIsLeftAloneUntilTheServersAreUp(t *testing.T) {
	h := newHandler(t, "idnpolicy भारत", newChangingZone("dynupdate", served(t, bharat, kitab+" NS a.")))
	if h.Ready() || strings.Contains(logged.take(), "loaded") {
		t.Error("the zone was read during start-up")
	}
	h.startPolling()
	eventually(t, "readiness", h.Ready)
	expect(t, h, blocksKitab)
}

func TestAZoneThatIsOnlyDelegatedIsNoSource(t *testing.T) {
	newHandler(t, "idnpolicy भारत सरकार.भारत", served(t, bharat, "@ NS a.\nXN--11b7cb3a6a NS a."))
	if got := logged.take(); strings.Count(got, "only delegates it") != 1 || !strings.Contains(got, "(xn--11b7cb3a6a.xn--h2brj9c): variants are not") {
		t.Errorf("got %s", got)
	}
}

func TestANotifyIsFollowedWithoutWaitingForTheInterval(t *testing.T) {
	backend := newChangingZone("secondary", served(t, bharat, kitab+" NS a."))
	h := newHandler(t, "idnpolicy भारत {\nreload 1h\n}", backend)
	h.startPolling()
	backend.set(served(t, bharat, pata+" NS a."))
	exchange(t, h, new(dns.Msg).SetNotify(bharat))
	eventually(t, "the new zone", func() bool { return h.zones[0].Snapshot().Registry.Contains(pata) })
}

func TestTheRegistryComesFromEveryBackendThatAnswers(t *testing.T) {
	first, second := served(t, bharat, kitab+" NS a."), newChangingZone("auto", served(t, bharat, pata+" NS a."))
	expect(t, newHandler(t, "idnpolicy भारत", first, second), blocksKitab)

	first.Fall.SetZonesFromArgs(nil)
	first.Next = answerAll
	h := newHandler(t, "idnpolicy भारत", first, second)
	expect(t, h, map[string]string{"कित्ताब.भारत": "variant", "पत्ता.भारत": "variant"})
	second.set(served(t, bharat, ""))
	h.reload()
	expect(t, h, blocksKitab)

	newHandler(t, "idnpolicy भारत", first, named{answerAll, "forward"})
	expectLog(t, "forward may answer for names that do not count as registered", "forward passes zone transfers on")
}

func TestAnExemptionIsLoggedAndCountedWithoutALoad(t *testing.T) {
	allowed := list(t, "क\n")
	h := newHandler(t, "idnpolicy भारत {\nallow_file "+allowed+"\nreload 1h\n}", served(t, bharat, "xn--h1b3g0b NS a.\n"+kitab+" NS ns.xn--h1b3g0b"))
	expectLog(t, "devanagari policy would accept 1 of", "किताब.भारत (xn--11b4aya5ed.xn--h2brj9c) loses all of its name servers")
	h.startPolling()
	before := h.zones[0].Snapshot()
	testenv.Replace(t, allowed, "माँ.भारत\n")
	eventually(t, "the new count", func() bool { return h.zones[0].Snapshot().Invalid == 0 })
	h.reload()
	expect(t, h, map[string]string{"माँ.भारत": "pass"})
	expectLog(t, "The allow list has changed. Added 1: माँ.भारत (xn--h1b3g0b.xn--h2brj9c). Removed 1: क (xn--11b)")
	if before.Invalid != 1 || h.zones[0].Snapshot().Registry != before.Registry {
		t.Error("the registry was built again")
	}
}

type withOrigins struct {
	*changingZone
	origin string
}

func (w withOrigins) Origins() []string { return []string{w.origin} }

func TestAutoCountsOnlyWithinItsOrigins(t *testing.T) {
	auto, later := newChangingZone("auto", served(t, bharat, kitab+" NS a.")), served(t, bharat, pata+" NS a.")
	for origin, want := range map[string]map[string]string{
		".": blocksKitab, "example.": blocksPata, kitab + "." + bharat: {"कित्ताब.भारत": "variant", "पत्ता.भारत": "variant"},
	} {
		expect(t, newHandler(t, "idnpolicy भारत", withOrigins{auto, origin}, later), want)
	}
}
