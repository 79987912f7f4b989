//go:build unix

package test

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestSwapsAndReloadsUnderLoadGiveNoWrongAnswer(t *testing.T) {
	const swaps, swapsPerReload = 200, 10
	// Each good list has किताब last, and a number that tells it from the others.
	good := func(n int) string {
		return fmt.Sprintf("%dत\n%s\nकिताब\n", n, strings.Join(testenv.Devanagari.Words(200, 1), "\n"))
	}
	corefile := rig.InBlock(".", "prometheus {metrics}\ncache\nidnpolicy भारत {\nregistered names\nreload 5ms\nlog_rate 0\n}\nfile db "+bharat)
	s := rig.StartCorefile(t, corefile, rig.Files{"db": rig.ZoneFile(bharat, registered), "names": good(0)}.Write(t))
	stop := s.KeepAsking(map[string]string{registered: "valid", variant: "variant", invalid: "sign"})

	spoil := []func(){
		func() { s.Replace("names", "") },
		func() { s.Replace("names", "पता\n????\n") },
		func() { s.Replace("names", good(0)[:len(good(0))/2/3*3]+"क") },
		func() { rig.Must(t, os.Remove(filepath.Join(s.Dir, "names"))) },
	}
	for n := 1; n <= swaps; n++ {
		isGood := n%3 != 0
		if isGood {
			s.Replace("names", good(n))
			s.Await(fmt.Sprintf("%dत्त.भारत", n), "variant")
		} else {
			before, _ := s.Metric("reload_failures_total")
			spoil[n/3%len(spoil)]()
			rig.Eventually(t, "the failure to be counted", func() bool {
				now, _ := s.Metric("reload_failures_total")
				return now > before
			})
		}
		if n%swapsPerReload == 0 && s.ReloadCorefile(corefile) != isGood {
			t.Fatalf("swap %d: with a good list (%t), the Corefile reload went the other way", n, isGood)
		}
	}
	// CoreDNS can drop a query as it hands its listeners over. That is no wrong answer.
	if answers, _ := stop(); answers < swaps {
		t.Errorf("only %d answers were checked", answers)
	}
}

func TestCorefileReloadsLeaveNothingBehind(t *testing.T) {
	corefile := func(zone string) string {
		return rig.InBlock(".", "prometheus {metrics}\npprof {pprof}\nidnpolicy "+zone+" {\nregistered names\nreload 10ms\n}\nwhoami")
	}
	s := rig.StartCorefile(t, corefile("भारत"), rig.Files{"names": "किताब\n"}.Write(t))
	goroutines := func() (ours int, all float64) {
		_, stacks := s.Get("pprof", "/debug/pprof/goroutine?debug=2")
		all, _ = s.Metric("go_goroutines")
		return strings.Count(stacks, "internal/live.(*Keeper).Run("), all
	}
	s.Exchange("tcp", rig.Question(registered))
	s.Ask(registered)
	_, before := goroutines()

	for _, zone := range []string{"भारत", "భారత్"} {
		if !s.ReloadCorefile(corefile(zone)) {
			t.Fatal("the reload failed")
		}
	}
	rig.Eventually(t, "the goroutines to be no more than before", func() bool {
		ours, all := goroutines()
		return ours == 1 && all <= before
	})

	// This one gets as far as OnStartup, and then cannot bind.
	address, port := rig.FreeAddress(t)
	taken, err := net.Listen("tcp", address)
	rig.Must(t, err)
	defer taken.Close()
	unbindable := strings.Replace(rig.InBlock(".", "idnpolicy in {\nregistered names\n}\nwhoami"), "{port}", port, 1)
	for _, failing := range []string{unbindable, corefile("in {\nnonsense\n}\nidnpolicy भारत")} {
		if s.ReloadCorefile(failing) {
			t.Fatalf("the server took\n%s", failing)
		}
	}
	if ours, _ := goroutines(); ours != 1 {
		t.Errorf("%d pollers run, want 1", ours)
	}
	s.Replace("names", "అర్థం\nఅం\n")
	s.Await("అర్ధం.భారత్", "variant")
	if _, series := s.Metric("coredns_idnpolicy_registered_labels"); series != 1 {
		t.Errorf("got %d series, want that of the one zone that is left", series)
	}
	s.ExpectMetric(2, "coredns_idnpolicy_registered_labels", judge.TeluguTLD)

	if !s.ReloadCorefile(rig.InBlock(".", "prometheus {metrics}\npprof {pprof}\nwhoami")) {
		t.Fatal("the reload failed")
	}
	if _, series := s.Metric("coredns_idnpolicy_re"); series != 0 {
		t.Errorf("%d series outlive the directive", series)
	}
	if ours, _ := goroutines(); ours != 0 {
		t.Errorf("%d pollers outlive the directive", ours)
	}
}

func TestEveryFormOfAListGivesTheSameRegistry(t *testing.T) {
	block := func(list string) string {
		return rig.InBlock(".", "prometheus {metrics}\nidnpolicy {\nregistered "+testenv.Shared(t, "lists/"+list)+"\n}\nwhoami")
	}
	s := rig.StartCorefile(t, block("telugu-only.zone"), t.TempDir())
	s.ExpectMetric(3, "coredns_idnpolicy_registered_labels")
	for list := range strings.FieldsSeq("clean.txt a-labels.txt decomposed.txt export.csv notepad.txt precomposed.txt semicolons.csv unicode-text.txt") {
		if !s.ReloadCorefile(block(list)) {
			t.Fatalf("%s was refused", list)
		}
		s.ExpectMetric(6, "coredns_idnpolicy_registered_labels")
		for name := range strings.FieldsSeq("అభివృద్ది.భారత్ గౌరవార్ధం.భారత్ దైవసిద్ది.భారత్ कित्ताब.भारत लड़त्ता.भारत त्तुʼन.भारत") {
			s.Expect(map[string]string{name: "variant"})
		}
	}
	for list, cause := range map[string]string{
		"broken-code-page.csv": "legacy code page", "broken-two-columns.csv": "two columns", "broken-cut-short.txt": "cut in half",
	} {
		if s.ReloadCorefile(block(list)) || !strings.Contains(s.Log(), cause) {
			t.Errorf("%s was not refused for its cause, %s", list, cause)
		}
	}
}
