package idnpolicy

import (
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/akshara"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

func TestTablesHaveTheSizesOfTheDocuments(t *testing.T) {
	type sizes struct{ codePoints, clusters, varying, mostVariants int }
	for p, want := range map[*Policy]sizes{
		Telugu(): {69, 52_022, 2_197, 4},
		Dogri():  {61, 52_022, 829, 2},
	} {
		e := p.inside().Engine().(*akshara.Engine)
		var got sizes
		for r := rune(0x80); r < 0x10000; r++ {
			if fault := e.Check([]rune{r}).Fault; fault == nil || fault.Rule != engine.Repertoire {
				got.codePoints++
			}
		}
		for _, cluster := range e.Clusters() {
			got.clusters++
			got.varying += min(len(cluster.Variants), 1)
			got.mostVariants = max(got.mostVariants, len(cluster.Variants))
		}
		if got != want {
			t.Errorf("%s: got %+v, want %+v", p.Name(), got, want)
		}
	}
}
