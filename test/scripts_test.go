//go:build unix

package test

import (
	"fmt"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestTheServerBlocksLookalikesAcrossScripts(t *testing.T) {
	shared := func(name string) string { return testenv.Shared(t, name+".xml") }
	directive := func(zone, settings string) string {
		return fmt.Sprintf("idnpolicy %s {\n%s\nregistered names.txt\non_invalid refuse\non_variant refuse\n}\n", zone, settings)
	}
	common := "\nvariant_lgr " + shared("lgr-cross/common")
	s := rig.Start(t,
		directive("भारत", "policy devanagari\nlgr "+shared("lgr/und-Guru")+common)+
			directive("test", "lgr "+shared("lgr-cross/full-Latn")+" "+shared("lgr-cross/full-Cyrl")+common)+
			directive("invalid", "lgr "+shared("lgr/und-Arab")+"\nvariants all")+"whoami",
		rig.Files{"names.txt": "मठ.भारत\ncope.test\nبآب.invalid\n"})
	s.Expect(map[string]string{
		"मठ.भारत": "valid", "ਸਠ.भारत": "variant", "ਠਸ.भारत": "valid",
		"соре.test": "variant", "pаypаl.test": "lgr",
		"بآب.invalid": "valid", "باب.invalid": "variant",
	})
}
