//go:build unix

package test

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// keepAsking checks answers until the function that it returns is called. That
// gives their number, and that of the queries that got none.
func keepAsking(p peer, want map[string]string) (stop func() (answered, lost int64)) {
	var done atomic.Bool
	var answers, losses atomic.Int64
	var clients sync.WaitGroup
	for name, rule := range want {
		clients.Go(func() {
			for !done.Load() {
				reply, err := p.try(dns.Client{}, question(name))
				if err != nil {
					losses.Add(1)
					continue
				}
				if answers.Add(1); ruleOf(reply) != rule {
					p.t.Errorf("%s: got %s, want %s", name, ruleOf(reply), rule)
					return
				}
			}
		})
	}
	stop = func() (int64, int64) {
		done.Store(true)
		clients.Wait()
		return answers.Load(), losses.Load()
	}
	p.t.Cleanup(func() { stop() })
	return stop
}

func TestSwapsAndReloadsUnderLoadGiveNoWrongAnswer(t *testing.T) {
	const swaps, swapsPerReload = 200, 10
	// Each good list has किताब last, and a number that tells it from the others.
	good := func(n int) string {
		return fmt.Sprintf("%dत\n%s\nकिताब\n", n, strings.Join(testenv.Devanagari.Words(200, 1), "\n"))
	}
	corefile := inBlock(".", "prometheus {metrics}\ncache\nidnpolicy भारत {\nregistered names\nreload 5ms\nlog_rate 0\n}\nfile db "+bharat)
	s := startCorefile(t, binary(t, "coredns"), corefile, files{"db": zoneFile(bharat, registered), "names": good(0)}.write(t))
	stop := keepAsking(s.peer, map[string]string{registered: "valid", variant: "variant", invalid: "sign"})

	spoil := []func(){
		func() { s.replace("names", "") },
		func() { s.replace("names", "पता\n????\n") },
		func() { s.replace("names", good(0)[:len(good(0))/2/3*3]+"क") },
		func() { must(t, os.Remove(filepath.Join(s.dir, "names"))) },
	}
	for n := 1; n <= swaps; n++ {
		isGood := n%3 != 0
		if isGood {
			s.replace("names", good(n))
			s.await(fmt.Sprintf("%dत्त.भारत", n), "variant")
		} else {
			before, _ := s.metric("reload_failures_total")
			spoil[n/3%len(spoil)]()
			eventually(t, "the failure to be counted", func() bool {
				now, _ := s.metric("reload_failures_total")
				return now > before
			})
		}
		if n%swapsPerReload == 0 && s.reloadCorefile(corefile) != isGood {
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
		return inBlock(".", "prometheus {metrics}\npprof {pprof}\nidnpolicy "+zone+" {\nregistered names\nreload 10ms\n}\nwhoami")
	}
	s := startCorefile(t, binary(t, "coredns"), corefile("भारत"), files{"names": "किताब\n"}.write(t))
	goroutines := func() (ours int, all float64) {
		_, stacks := s.get("pprof", "/debug/pprof/goroutine?debug=2")
		all, _ = s.metric("go_goroutines")
		return strings.Count(stacks, "idnpolicy/plugin.(*loader).poll("), all
	}
	s.exchange("tcp", question(registered))
	s.ask(registered)
	_, before := goroutines()

	for _, zone := range []string{"भारत", "భారత్"} {
		if !s.reloadCorefile(corefile(zone)) {
			t.Fatal("the reload failed")
		}
	}
	eventually(t, "the goroutines to be no more than before", func() bool {
		ours, all := goroutines()
		return ours == 1 && all <= before
	})

	// This one gets as far as OnStartup, and then cannot bind.
	address, port := freeAddress()
	taken, err := net.Listen("tcp", address)
	must(t, err)
	defer taken.Close()
	unbindable := strings.Replace(inBlock(".", "idnpolicy in {\nregistered names\n}\nwhoami"), "{port}", port, 1)
	for _, failing := range []string{unbindable, corefile("in {\nnonsense\n}\nidnpolicy भारत")} {
		if s.reloadCorefile(failing) {
			t.Fatalf("the server took\n%s", failing)
		}
	}
	if ours, _ := goroutines(); ours != 1 {
		t.Errorf("%d pollers run, want 1", ours)
	}
	s.replace("names", "అర్థం\nఅం\n")
	s.await("అర్ధం.భారత్", "variant")
	if _, series := s.metric("coredns_idnpolicy_registered_labels"); series != 1 {
		t.Errorf("got %d series, want that of the one zone that is left", series)
	}
	s.expectMetric(2, "coredns_idnpolicy_registered_labels", judge.TeluguTLD)

	if !s.reloadCorefile(inBlock(".", "prometheus {metrics}\npprof {pprof}\nwhoami")) {
		t.Fatal("the reload failed")
	}
	if _, series := s.metric("coredns_idnpolicy_re"); series != 0 {
		t.Errorf("%d series outlive the directive", series)
	}
	if ours, _ := goroutines(); ours != 0 {
		t.Errorf("%d pollers outlive the directive", ours)
	}
}

func TestEveryFormOfAListGivesTheSameRegistry(t *testing.T) {
	block := func(list string) string {
		return inBlock(".", "prometheus {metrics}\nidnpolicy {\nregistered "+testenv.Shared(t, "lists/"+list)+"\n}\nwhoami")
	}
	s := startCorefile(t, binary(t, "coredns"), block("telugu-only.zone"), t.TempDir())
	s.expectMetric(3, "coredns_idnpolicy_registered_labels")
	for list := range strings.FieldsSeq("clean.txt a-labels.txt decomposed.txt export.csv notepad.txt precomposed.txt semicolons.csv unicode-text.txt") {
		if !s.reloadCorefile(block(list)) {
			t.Fatalf("%s was refused", list)
		}
		s.expectMetric(6, "coredns_idnpolicy_registered_labels")
		for name := range strings.FieldsSeq("అభివృద్ది.భారత్ గౌరవార్ధం.భారత్ దైవసిద్ది.భారత్ कित्ताब.भारत लड़त्ता.भारत त्तुʼन.भारत") {
			s.expect(map[string]string{name: "variant"})
		}
	}
	for list, cause := range map[string]string{
		"broken-code-page.csv": "legacy code page", "broken-two-columns.csv": "two columns", "broken-cut-short.txt": "cut in half",
	} {
		if s.reloadCorefile(block(list)) || !strings.Contains(s.log(), cause) {
			t.Errorf("%s was not refused for its cause, %s", list, cause)
		}
	}
}
