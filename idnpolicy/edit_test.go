package idnpolicy_test

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// A version is a registry, and what it should hold.
type version struct {
	registry *idnpolicy.Registry
	labels   []string
	seniors  map[string]string
}

// referenceOf gives a label the same reference in every registry.
func referenceOf(label string) (reference int64) {
	for _, r := range label {
		reference = reference*131 + int64(r)
	}
	return reference
}

func (v version) afresh() *idnpolicy.Registry {
	b := idnpolicy.NewBuilder(builtIn...)
	for _, label := range v.labels {
		_, _ = b.Add(label, referenceOf(label))
	}
	for label, senior := range v.seniors {
		b.SetSenior(label, senior)
	}
	return b.Build()
}

func (v version) edited(t *rapid.T, pool []string) version {
	b := v.registry.Edit()
	v.labels, v.seniors = slices.Clone(v.labels), maps.Clone(v.seniors)
	for range rapid.IntRange(0, 30).Draw(t, "changes") {
		label := rapid.SampledFrom(pool).Draw(t, "label")
		at := slices.Index(v.labels, label)
		switch rapid.SampledFrom([]string{"add", "add", "add", "remove", "senior"}).Draw(t, "change") {
		case "add":
			if isNew, _ := b.Add(label, referenceOf(label)); isNew != (at < 0) {
				t.Fatalf("adding %s: new is %t", label, isNew)
			}
			if at < 0 {
				v.labels = append(v.labels, label)
			}
		case "remove":
			if found := b.Remove(label); found != (at >= 0) {
				t.Fatalf("removing %s: found is %t", label, found)
			}
			v.labels = slices.DeleteFunc(v.labels, func(other string) bool { return other == label })
			delete(v.seniors, label)
		default:
			senior := rapid.SampledFrom([]string{"", pool[2]}).Draw(t, "senior")
			b.SetSenior(label, senior)
			if at >= 0 {
				v.seniors[label] = senior
			}
		}
	}
	v.registry = b.Build()
	return v
}

// observe returns all that a caller can learn from a registry about the labels.
func observe(t *rapid.T, r *idnpolicy.Registry, labels []string) []string {
	seen := []string{fmt.Sprint(r.Len(), slices.Collect(r.Labels()), slices.Collect(r.Collisions(t.Context())))}
	for _, label := range labels {
		seen = append(seen, fmt.Sprint(label, r.Contains(label), r.Check(label), r.Blockers(label), r.CollisionsOf(label)))
	}
	return seen
}

// Any version may be edited, also twice, and all are looked at only in the end.
func TestAnEditedRegistryEqualsOneBuiltAfresh(t *testing.T) {
	forEachPolicy(t, func(t *rapid.T, p *idnpolicy.Policy) {
		pool := []string{"त्त्त", "plain"}
		for _, label := range rapid.SliceOfN(validLabels(p, 6), 1, 4).Draw(t, "labels") {
			some, _, _ := p.Variants(label, 12)
			pool = append(append(pool, label), some...)
		}
		versions := []version{{registry: register(nil, builtIn...), seniors: map[string]string{}}}
		for range rapid.IntRange(1, 6).Draw(t, "edits") {
			back := rapid.IntRange(1, len(versions)).Draw(t, "versions back")
			versions = append(versions, versions[len(versions)-back].edited(t, pool))
		}
		for i, v := range versions {
			if got, want := observe(t, v.registry, pool), observe(t, v.afresh(), pool); !slices.Equal(got, want) {
				t.Fatalf("version %d:\ngot  %q\nwant %q", i, got, want)
			}
		}
	})
}

// The sizes take the registry through many pages, and through growth and compaction.
func TestOldVersionsSurviveGrowthAndShrinking(t *testing.T) {
	const size, step = 6000, 250
	name := func(i int) string { return "पता" + strconv.Itoa(i) }
	type span struct {
		registry *idnpolicy.Registry
		from, to int
	}
	spans := []span{{registry: register(nil, idnpolicy.Dogri())}}
	for last := spans[0]; last.from < size; spans = append(spans, last) {
		b := last.registry.Edit()
		for range step {
			if last.to < size {
				_, _ = b.Add(name(last.to), 0)
				last.to++
			} else {
				b.Remove(name(last.from))
				last.from++
			}
		}
		last.registry = b.Build()
	}
	for _, s := range spans {
		if got := len(slices.Collect(s.registry.Labels())); got != s.to-s.from || got != s.registry.Len() {
			t.Fatalf("labels %d to %d: got %d, and a Len of %d", s.from, s.to, got, s.registry.Len())
		}
		for i := range size {
			want := ""
			if s.from <= i && i < s.to {
				want = ascii(name(i))
			}
			if got := blockedBy(s.registry.Check("पत्ता" + strconv.Itoa(i))); got != want || s.registry.Contains(name(i)) != (want != "") {
				t.Fatalf("labels %d to %d: the variant of number %d is blocked by %q", s.from, s.to, i, got)
			}
		}
	}
}

func TestOneRegistryCanBeEditedAndReadAtOnce(t *testing.T) {
	base := register([]string{"पता", "किताब"}, idnpolicy.Dogri())
	var editors sync.WaitGroup
	for editor := range 4 {
		editors.Go(func() {
			for i := range 200 {
				number := strconv.Itoa(editor*1000 + i)
				b := base.Edit()
				b.Remove("पता")
				_, _ = b.Add("पता"+number, 0)
				b.SetSenior("किताब", "पता"+number)
				edited := b.Build()
				if blockedBy(edited.Check("किताब")) != ascii("पता"+number) || edited.Check("पत्ता"+number) == nil || edited.Check("पत्ता") != nil || edited.Len() != 2 {
					t.Errorf("edit %s is wrong", number)
				}
				if base.Check("किताब") != nil || base.Check("पत्ता"+number) != nil || base.Check("पत्ता") == nil {
					t.Errorf("edit %s reached the old registry", number)
				}
			}
		})
	}
	editors.Wait()
}

func TestASeniorBlocksARegisteredLabelUntilItIsReleased(t *testing.T) {
	b := register([]string{"पता", "पत्ता", "त्त्त"}, idnpolicy.Dogri()).Edit()
	for _, label := range []string{"पत्ता", "त्त्त", "कमल"} {
		b.SetSenior(label, "पता")
	}
	marked := b.Build()
	b.SetSenior("पत्ता", "")
	released := b.Build()

	for label, want := range map[string]string{"पता": "valid", "पत्ता": "collision", "त्त्त": "repeat", "कमल": "valid"} {
		if got := verdict(marked.Check(label)); got != want {
			t.Errorf("%s: got %s, want %s", label, got, want)
		}
	}
	if got := blockedBy(marked.Check("पत्ता")); got != ascii("पता") {
		t.Errorf("the senior is %q", got)
	}
	if err := released.Check("पत्ता"); err != nil || released.Len() != 3 {
		t.Errorf("after the release: got %v among %d labels", err, released.Len())
	}
}

func TestOnlyAnotherValidLabelCanBeASenior(t *testing.T) {
	base := register([]string{"पता"}, idnpolicy.Dogri())
	for _, senior := range []string{"पता", ascii("पता"), "त्त्त", "xn--", "a.b", "a\nb", "\xff"} {
		b := base.Edit()
		b.SetSenior("पता", senior)
		if err := b.Build().Check("पता"); err != nil {
			t.Errorf("with the senior %q: %q", senior, err)
		}
	}
}
