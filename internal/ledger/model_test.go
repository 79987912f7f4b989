package ledger

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/lgr"
)

// A toyPolicy has labels of one letter, so that the model needs no registry.
type toyPolicy struct {
	// blocks has a key for each valid letter, and the letters that it blocks.
	blocks map[string]string
	real   *idnpolicy.Policy
}

var letters = strings.Fields("क ख ग घ च छ")

func toyPolicies(t *testing.T) []toyPolicy {
	policies := []toyPolicy{
		{blocks: map[string]string{"क": "खग", "ख": "कग", "ग": "कख", "घ": "च", "च": "घ", "छ": ""}},
		{blocks: map[string]string{"क": "ख", "ख": "कग", "ग": "खघ", "घ": "ग", "च": "छ", "छ": ""}},
		{blocks: map[string]string{"ख": "ग", "ग": "ख", "घ": "", "च": "छ", "छ": "च"}},
	}
	for i, p := range policies {
		text := `<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0"><data>`
		for _, letter := range slices.Sorted(maps.Keys(p.blocks)) {
			text += fmt.Sprintf(`<char cp="%04X">`, []rune(letter)[0])
			for _, variant := range p.blocks[letter] {
				text += fmt.Sprintf(`<var cp="%04X" type="blocked"/>`, variant)
			}
			text += "</char>"
		}
		var err error
		policies[i].real, err = lgr.Load(strings.NewReader(text+"</data></lgr>"), "toy")
		must(t, err)
	}
	return policies
}

// A model is the ledger's rules in docs/seniority.md, with no thought for cost.
type model struct {
	loads      int
	registered []string
	policy     toyPolicy
	first      map[string]int // the load in which a label first appeared
	away       map[string]time.Duration
	seniors    map[string]string
}

func (m *model) load(registered []string, policy toyPolicy, passed time.Duration) Juniors {
	m.loads++
	for label := range m.away {
		if m.away[label] += passed; m.away[label] > days(90) {
			delete(m.away, label)
			delete(m.first, label)
			delete(m.seniors, label)
		}
	}
	blocks := func(senior, label string) bool {
		return slices.Contains(registered, senior) && strings.Contains(policy.blocks[senior], label)
	}
	before := maps.Clone(m.seniors)
	for _, label := range registered {
		delete(m.away, label)
		if m.first[label] > 0 {
			if !blocks(m.seniors[label], label) {
				delete(m.seniors, label)
			}
			continue
		}
		m.first[label] = m.loads
		for _, old := range slices.Sorted(slices.Values(m.registered)) {
			_, wasValid := m.policy.blocks[old]
			if wasValid && before[old] == "" && blocks(old, label) && (m.seniors[label] == "" || m.first[old] < m.first[m.seniors[label]]) {
				m.seniors[label] = old
			}
		}
	}
	for _, label := range without(m.registered, registered) {
		m.away[label] = 0
	}
	m.registered, m.policy = registered, policy
	juniors := Juniors{}
	for _, label := range registered {
		if senior := m.seniors[label]; senior != "" {
			juniors[ascii(label)] = ascii(senior)
		}
	}
	return juniors
}

func without(labels, others []string) []string {
	return slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return slices.Contains(others, label) })
}

func inASCII(labels []string) (converted []string) {
	for _, label := range labels {
		converted = append(converted, ascii(label))
	}
	return converted
}

// A world plays one history to a ledger and to the model.
type world struct {
	*rapid.T
	model  model
	ledger *Ledger
	now    time.Time
	// skew is how far the clock is wrong.
	skew    time.Duration
	juniors int
}

func (w *world) load(registered []string, policy toyPolicy, passed time.Duration) {
	w.now = w.now.Add(passed)
	r, now := registryUnder(policy.real, registered...), w.now.Add(w.skew)
	preview := w.ledger.Preview(zone, r, now)
	var got Juniors
	if policy.real == w.model.policy.real && rapid.Bool().Draw(w.T, "as a change") {
		change := &Change{inASCII(without(registered, w.model.registered)), inASCII(without(w.model.registered, registered))}
		got = w.ledger.RecordChange(zone, r, change, now)
	} else {
		got = w.ledger.Record(zone, r, now)
	}
	if want := w.model.load(registered, policy, passed); !maps.Equal(got, want) || !maps.Equal(preview, want) {
		w.Fatalf("with %v registered: recorded %v, previewed %v, want %v", registered, got, preview, want)
	}
	w.juniors += len(got)
}

func (w *world) wait(n int) {
	for ; n > 0; n -= 6 {
		w.load(w.model.registered, w.model.policy, days(min(n, 6)))
	}
}

func TestHistoriesAgainstTheModel(t *testing.T) {
	policies, path, juniors := toyPolicies(t), newPath(t), 0
	rapid.Check(t, func(rt *rapid.T) {
		_ = os.Remove(path)
		w := &world{T: rt, ledger: open(t, path), now: start}
		w.model = model{policy: policies[0], first: map[string]int{}, away: map[string]time.Duration{}, seniors: map[string]string{}}
		defer func() { w.ledger.Abandon(); juniors += w.juniors }()
		w.load(nil, policies[0], 0)
		changed := func() []string {
			toggled := rapid.SliceOfNDistinct(rapid.SampledFrom(letters), 0, 3, rapid.ID).Draw(rt, "come or go")
			return append(without(w.model.registered, toggled), without(toggled, w.model.registered)...)
		}
		change := func(*rapid.T) { w.load(changed(), w.model.policy, days(rapid.IntRange(0, 1).Draw(rt, "days"))) }
		rt.Repeat(map[string]func(*rapid.T){
			"change": change, "another change": change, "a third change": change,
			"wait":   func(*rapid.T) { w.wait(rapid.SampledFrom([]int{1, 30, 89, 90, 91}).Draw(rt, "days")) },
			"policy": func(*rapid.T) { w.load(changed(), policies[rapid.IntRange(0, 2).Draw(rt, "policy")], 0) },
			"empty serial": func(*rapid.T) {
				registered := w.model.registered
				w.load(nil, w.model.policy, 0)
				w.load(registered, w.model.policy, 0)
			},
			"restart": func(*rapid.T) {
				if rapid.Bool().Draw(rt, "rewrite") {
					must(t, w.ledger.journal.rewrite())
				}
				w.ledger.Abandon()
				w.ledger = open(t, path)
			},
			"clock jumps forward": func(*rapid.T) {
				w.skew += days(rapid.SampledFrom([]int{9, 91, 4000}).Draw(rt, "days"))
				w.load(changed(), w.model.policy, 0)
			},
			"clock is set back for a while": func(*rapid.T) {
				back := days(rapid.SampledFrom([]int{1, 7, 91, 4000}).Draw(rt, "days"))
				for _, skew := range []time.Duration{w.skew - back, w.skew - back, w.skew} {
					w.skew = skew
					w.load(changed(), w.model.policy, 0)
				}
			},
		})
	})
	if juniors == 0 {
		t.Error("no history had a junior")
	}
}

func TestAnExportedLedgerKeepsItsJuniors(t *testing.T) {
	policies, path := toyPolicies(t), newPath(t)
	rapid.Check(t, func(rt *rapid.T) {
		policy := policies[rapid.IntRange(0, 2).Draw(rt, "policy")]
		m := model{first: map[string]int{}, away: map[string]time.Duration{}, seniors: map[string]string{}}
		dates := map[string]time.Time{}
		var loads [5][]string // the first is the labels with no date
		for _, label := range letters {
			n := rapid.IntRange(0, len(loads)-1).Draw(rt, label)
			if loads[n] = append(loads[n], label); n > 0 {
				dates[ascii(label)] = start.Add(days(n))
			}
		}
		var want Juniors
		for n := 1; n < len(loads); n++ {
			want = m.load(slices.Concat(loads[1:n+1]...), policy, 0)
		}
		r := registryUnder(policy.real, letters...)
		if kept := export(t, path, r, dates, want).Record(zone, r, start); !maps.Equal(kept, want) {
			rt.Fatalf("got %v, want %v", kept, want)
		}
	})
}
