package lgr_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// tangled gives all words of a, b and c one skeleton. Its mappings go one way, have
// contexts and several types, change the length, and insert.
var tangled = document(
	`<char cp=""><var cp="0063" type="blocked" when="at-end"/></char>`+
		`<char cp="0061"><var cp="0062" type="blocked" when="before-a"/><var cp="0063" type="allocatable"/></char>`+
		`<char cp="0062"><var cp="0061" type="allocatable"/><var cp="0063 0063" type="invalid"/></char><char cp="0063"/>`+
		`<char cp="0062 0063"><var cp="0061" type="blocked"/><var cp="" type="allocatable"/></char>`,
	`<rule name="before-a"><anchor/><look-ahead><char cp="0061"/></look-ahead></rule>`+
		`<rule name="at-end"><anchor/><look-ahead><end/></look-ahead></rule>`+
		`<rule name="ccc"><char cp="0063" count="3"/></rule><action disp="invalid" match="ccc" any-variant="blocked"/>`)

// words returns all that have 1 to length pieces, in code point order.
func words(pieces []string, length int) []string {
	all := slices.Clone(pieces)
	for i := 0; length > 1; length-- {
		for end := len(all); i < end; i++ {
			for _, piece := range pieces {
				all = append(all, all[i]+piece)
			}
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// The reference is the list of each label's variants, which no index goes into.
func TestALargeGroupStaysExactAsItGrowsAndShrinks(t *testing.T) {
	for name, tc := range map[string]struct {
		policy *idnpolicy.Policy
		pool   []string
	}{
		"ruleset":      {load(t, tangled), words([]string{"a", "b", "c"}, 5)},
		"all variants": {load(t, tangled).AllVariants(), words([]string{"a", "b", "c"}, 5)},
		"devanagari":   {idnpolicy.Devanagari(), words([]string{"आ", "आ\u093c", "आं", "ॴ"}, 4)},
		"dogri":        {idnpolicy.Dogri(), words([]string{"त", "त्त", "त्", "र्त"}, 4)},
	} {
		t.Run(name, func(t *testing.T) {
			pool := slices.DeleteFunc(tc.pool, func(label string) bool { return tc.policy.Check(label) != nil })
			blockers := map[string][]string{}
			for _, label := range pool {
				for variant := range strings.FieldsSeq(variants(tc.policy, label)) {
					blockers[variant] = append(blockers[variant], label)
				}
			}
			random, b, registered := rand.New(rand.NewPCG(1, 2)), register(tc.policy).Edit(), map[string]bool{}
			for _, share := range []float64{0.02, 0.3, 0.9, 0.95, 0.5, 0.1, 0.01, 0.6} {
				for _, i := range random.Perm(len(pool)) {
					if label, wanted := pool[i], random.Float64() < share; wanted != registered[label] {
						if registered[label] = wanted; !b.Remove(label) {
							_, _ = b.Add(label, 0)
						}
						if random.IntN(20) == 0 {
							b.Build()
						}
					}
				}
				expectFirstBlockers(t, b.Build(), pool, blockers, registered)
			}
		})
	}
}

func expectFirstBlockers(t *testing.T, r *idnpolicy.Registry, pool []string, blockers map[string][]string, registered map[string]bool) {
	t.Helper()
	for _, label := range pool {
		want := "<nil>"
		if i := slices.IndexFunc(blockers[label], func(blocker string) bool { return registered[blocker] }); i >= 0 && !registered[label] {
			ascii, _ := idnpolicy.ToASCII(blockers[label][i])
			want = "variant: blocked by " + ascii
		}
		if got := fmt.Sprint(r.Check(label)); got != want {
			t.Fatalf("%s among %d labels: got %s, want %s", label, r.Len(), got, want)
		}
	}
}

// Twelve types give one place more sets of them than the search for a large group follows.
func TestALargeGroupWithVeryManyVariantTypes(t *testing.T) {
	var data, names strings.Builder
	for i := range 12 {
		fmt.Fprintf(&data, `<char cp="%04X"><var cp="007A" type="t%d"/></char>`, 'a'+i, i)
		fmt.Fprintf(&data, `<char cp="%04X %04[1]X"><var cp="007A 007A" type="u%d"/></char>`, 'a'+i, i)
		fmt.Fprintf(&names, "t%d u%[1]d ", i)
	}
	p := load(t, document(data.String()+`<char cp="007A"/>`, `<action disp="blocked" only-variants="`+names.String()+`"/>`))
	var labels []string
	for r := 'a'; r < 'a'+12; r++ {
		labels = append(labels, string(r)+"bbccddeeffgghhii")
	}
	r, query := register(p, labels...), strings.Repeat("z", 17)
	if got := r.Blockers(query); !slices.Equal(got, labels) {
		t.Errorf("got the blockers %v", got)
	}
	if got := r.Blockers(query[1:] + "i"); got != nil {
		t.Errorf("a label that keeps a code point has the blockers %v", got)
	}
}
