package live

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const bharat = judge.DogriTLD

type testLog struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *testLog) Infof(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	fmt.Fprintf(&l.text, format+"\n", args...)
}
func (l *testLog) Warningf(format string, args ...any) { l.Infof(format, args...) }
func (l *testLog) Errorf(format string, args ...any)   { l.Infof(format, args...) }

func (l *testLog) Fields(message string, fields ...slog.Attr) { l.Infof("%s %v", message, fields) }

func (l *testLog) count(text string) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return strings.Count(l.text.String(), text)
}

func label(word string) string {
	ascii, _ := idnpolicy.ToASCII(word)
	return ascii
}

// A memorySource knows its changes, as a primary does.
type memorySource struct {
	labels  map[string]bool
	changes source.Changes
	setback error
}

func (s *memorySource) toggle(label string) {
	if s.labels[label] {
		delete(s.labels, label)
		s.changes.Removed = append(s.changes.Removed, label)
	} else {
		s.labels[label] = true
		s.changes.Added = append(s.changes.Added, label)
	}
}

func (s *memorySource) Zones() []string { return []string{bharat} }

func (s *memorySource) Fetch(_ context.Context, all bool, into source.Receiver) (source.Update, error) {
	changes := s.changes
	s.changes = source.Changes{}
	if !all {
		return source.Update{Moved: !changes.Empty(), Changes: changes, Setback: s.setback}, nil
	}
	into.Begin()
	for label := range s.labels {
		if err := into.Add(lists.Entry{Name: dnsname.Join(label, bharat)}); err != nil {
			return source.Update{}, err
		}
	}
	return source.Update{Whole: true}, nil
}

// keep returns a keeper of भारत that has loaded from, but does not run.
func keep(t *testing.T, shared *Shared, from source.Source, settings ...string) *Keeper {
	t.Helper()
	return keepAfter(t, nil, shared, from, settings...)
}

func keepAfter(t *testing.T, earlier []*Keeper, shared *Shared, from source.Source, settings ...string) *Keeper {
	t.Helper()
	s := config.Defaults()
	s.Zones = []string{bharat}
	for _, line := range settings {
		words := strings.Fields(line)
		if err := config.Set(s, words[0], words[1:]...); err != nil {
			t.Fatal(err)
		}
	}
	k, err := NewKeeper(s, shared, earlier)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { shared.KeepOnly(nil) })
	k.addFollower(from)
	k.Connect(Server{ConfiguredZones: s.Zones, Previous: func(string) *Snapshot { return nil }})
	k.Refresh(t.Context())
	return k
}

func describe(s *Snapshot, labels []string) string {
	text := fmt.Sprintln(s.Registry.Len(), s.Invalid, s.Collisions)
	for _, label := range labels {
		verdict := s.Judge(dnsname.Join(label, bharat))
		text += fmt.Sprintln(label, verdict.Outcome, verdict.Registered, verdict.Violation)
	}
	return text
}

func TestAnyRunOfChangesGivesTheSnapshotOfAFreshLoad(t *testing.T) {
	labels := []string{"xn--"}
	for word := range strings.FieldsSeq("पता पत्ता तत तत्त त्तत त्तत्त द्ग द्र द्न किताब कित्ताब िक क़लम माँ nic *") {
		labels = append(labels, label(word))
	}
	random := rand.New(rand.NewPCG(9, 0))
	from := &memorySource{labels: map[string]bool{}}
	followed := keep(t, NewShared(&testLog{}), from, "allow माँ", "ascii check")
	for step := range 300 {
		for _, i := range random.Perm(len(labels))[:random.IntN(6)] {
			from.toggle(labels[i])
		}
		followed.Refresh(t.Context())
		fresh := keep(t, NewShared(&testLog{}), &memorySource{labels: from.labels}, "allow माँ", "ascii check")
		if got, want := describe(followed.Zones()[0].Snapshot(), labels), describe(fresh.Zones()[0].Snapshot(), labels); got != want {
			t.Fatalf("step %d, with %v:\ngot\n%s\nwant\n%s", step, slices.Sorted(maps.Keys(from.labels)), got, want)
		}
	}
}

func TestOnlyAKeeperThatRunsWritesTheLedger(t *testing.T) {
	log, path := &testLog{}, filepath.Join(t.TempDir(), "ledger")
	shared, from := NewShared(log), &memorySource{labels: map[string]bool{label("पता"): true}}
	settings := []string{"ledger " + path, "on_collision refuse"}
	running := keep(t, shared, from, settings...)
	running.ledger.recording.Store(true)
	running.Refresh(t.Context())
	from.toggle(label("पत्ता"))
	running.Refresh(t.Context())
	rule := func(k *Keeper) string {
		return fmt.Sprint(k.Zones()[0].Snapshot().Judge(label("पत्ता") + "." + bharat).Violation)
	}
	const blocked = "collision: blocked by xn--h2bl5d"
	if rule(running) != blocked || log.count("juniors, registered after") != 1 {
		t.Fatalf("got %s, and the log:\n%s", rule(running), log.text.String())
	}

	// Under Telugu the senior blocks nothing. This Corefile is rejected, and never runs.
	before := testenv.Read(t, path)
	keep(t, shared, from, append(settings, "policy telugu")...)
	if got := rule(keep(t, shared, from, settings...)); got != blocked || testenv.Read(t, path) != before {
		t.Errorf("after a Corefile that failed, got %s and the ledger\n%s", got, testenv.Read(t, path))
	}

	from.toggle(label("पता"))
	running.Refresh(t.Context())
	if rule(running) != "<nil>" || log.count("released") != 1 {
		t.Errorf("without its senior, got %s", rule(running))
	}
}

func TestASetbackIsLoggedOnceAndIsNoFailure(t *testing.T) {
	log, from := &testLog{}, &memorySource{labels: map[string]bool{}}
	k := keep(t, NewShared(log), from)
	for range 3 {
		from.setback = context.DeadlineExceeded
		k.Refresh(t.Context())
		from.setback = nil
		from.toggle("a")
		k.Refresh(t.Context())
	}
	if z := k.Zones()[0]; z.Failing() || z.Stats.ReloadFailures.Load() != 3 || log.count("one attempt to get them failed") != 1 {
		t.Errorf("failing is %t after %d failures, with the log:\n%s", z.Failing(), z.Stats.ReloadFailures.Load(), log.text.String())
	}
}

func TestCountingCollisionsCannotHoldALoadUp(t *testing.T) {
	for patience, want := range map[time.Duration]int{time.Hour: 1, 0: 0} {
		log, b := &testLog{}, &receiver{zones: []string{bharat}, options: load.Options{Findings: true}}
		if _, err := (&memorySource{labels: map[string]bool{label("पता"): true, label("पत्ता"): true}}).Fetch(t.Context(), true, b); err != nil {
			t.Fatal(err)
		}
		b.Finish()
		if got := b.findingsOf(t.Context(), log, b.Zones[0], patience).collisions.Count; got != want || log.count("stopped counting") != 1-want {
			t.Errorf("within %v: counted %d", patience, got)
		}
	}
}

func TestASecondBlockOnALedgerNeitherMakesNorReleasesJuniors(t *testing.T) {
	shared, senior, junior := NewShared(&testLog{}), label("पता"), label("पत्ता")
	settings := []string{"ledger " + filepath.Join(t.TempDir(), "ledger"), "on_collision refuse"}
	one, other := &memorySource{labels: map[string]bool{senior: true}}, &memorySource{labels: map[string]bool{senior: true, junior: true}}
	first := keep(t, shared, one, settings...)
	second := keepAfter(t, []*Keeper{first}, shared, other, settings...)
	first.ledger.recording.Store(true)
	second.ledger.recording.Store(true)
	expect := func(when string, inFirst, inSecond int) {
		t.Helper()
		second.Refresh(t.Context())
		if a, b := first.Zones()[0].Snapshot().Juniors, second.Zones()[0].Snapshot().Juniors; len(a) != inFirst || len(b) != inSecond {
			t.Errorf("%s: got the juniors %v and %v", when, a, b)
		}
	}
	expect("only the second has the look-alike", 0, 0)
	one.toggle(junior)
	expect("it has come to the first", 1, 1)
	other.toggle(senior)
	expect("the second has lost the senior", 1, 0)
	one.toggle("a")
	expect("the first has changed", 1, 0)
}

func TestAPauseFileInNoDirectoryGetsAWarning(t *testing.T) {
	for path, want := range map[string]int{"pause": 0, "nowhere/pause": 1} {
		log := &testLog{}
		keep(t, NewShared(log), &memorySource{}, "pause_file "+filepath.Join(t.TempDir(), path))
		if log.count("is not paused") != want {
			t.Errorf("%s: got the log %s", path, log.text.String())
		}
	}
}
