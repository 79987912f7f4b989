//go:build unix

package test

import (
	"net"
	"regexp"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
)

func TestPollingSurvivesAReloadWithOneZoneUnderTwoKeys(t *testing.T) {
	_, other := rig.FreeAddress(t)
	corefile := rig.InBlock(bharat+":"+other+" "+bharat, "prometheus {metrics}\nidnpolicy {\nregistered names\nreload 20ms\n}\nfile db")
	s := rig.StartCorefile(t, corefile, rig.Files{"db": rig.ZoneFile(bharat), "names": "किताब\n"}.Write(t))
	// The shutdown of file hangs here, so the reload never says that it is complete, and
	// the server ignores SIGTERM.
	t.Cleanup(s.Kill)
	s.Replace(s.Corefile, s.Expand(strings.Replace(corefile, "reload 20ms", "reload 20ms\non_invalid log", 1)))
	s.BeginReload()
	rig.Eventually(t, "the new settings", func() bool {
		reply, err := s.Try(dns.Client{}, rig.Question(invalid))
		return err == nil && rig.RuleOf(reply) == "valid"
	})
	s.Replace("names", "किताब\nपता\n")
	s.Await(patta, "variant")
	s.AwaitMetric(2, labelCount)
}

// inFrontOf starts a server that denies with NXDOMAIN, and forwards to a Knot with one module.
func inFrontOf(t *testing.T, module rig.Module) *rig.Server {
	t.Helper()
	knot := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat, invalid), Modules: []rig.Module{module}})
	return rig.Start(t, "idnpolicy भारत {\non_invalid nxdomain\n}\nforward . "+knot.Address, nil)
}

func cookieOf(reply *dns.Msg) string {
	for _, option := range reply.IsEdns0().Option {
		if cookie, ok := option.(*dns.EDNS0_COOKIE); ok {
			return cookie.Cookie
		}
	}
	return ""
}

func TestABackendsCookiesReachTheClient(t *testing.T) {
	const clientCookie = "0123456789abcdef"
	s := inFrontOf(t, rig.Module{Name: "mod-cookies", Settings: []string{"badcookie-slip: 1"}})
	ask := func(name, cookie string) *dns.Msg {
		query := rig.Question(name)
		query.IsEdns0().Option = []dns.EDNS0{&dns.EDNS0_COOKIE{Code: dns.EDNS0COOKIE, Cookie: cookie}}
		return s.Exchange("udp", query)
	}
	// The backend delegates the first name, and denies the second itself.
	for _, name := range []string{invalid, rig.ASCII("ाक.भारत")} {
		reply := ask(name, clientCookie)
		if reply.Rcode != dns.RcodeBadCookie || len(cookieOf(reply)) <= len(clientCookie) {
			t.Fatalf("want BADCOOKIE with the server's cookie, got\n%v", reply)
		}
		reply = ask(name, cookieOf(reply))
		if reply.Rcode != dns.RcodeNameError || rig.RuleOf(reply) != "sign" || len(cookieOf(reply)) <= len(clientCookie) {
			t.Errorf("want our NXDOMAIN with the server's cookie, got\n%v", reply)
		}
	}
}

func TestABackendsRateLimitSendsTheClientToTCP(t *testing.T) {
	s := inFrontOf(t, rig.Module{Name: "mod-rrl", Settings: []string{"rate-limit: 1", "slip: 1"}})
	for _, name := range []string{invalid, rig.ASCII("ाक.भारत")} {
		rig.Eventually(t, "a truncated reply", func() bool {
			reply := s.Ask(name)
			if reply.Rcode == dns.RcodeRefused || (!reply.Truncated && rig.RuleOf(reply) != "sign") {
				t.Fatalf("got\n%v", reply)
			}
			return reply.Truncated
		})
		if reply := s.Exchange("tcp", rig.Question(name)); reply.Rcode != dns.RcodeNameError || rig.RuleOf(reply) != "sign" {
			t.Errorf("over TCP, got\n%v", reply)
		}
	}
}

func TestTheTargetOfACNAMEIsNotJudged(t *testing.T) {
	s := rig.Start(t, "idnpolicy भारत\nfile other example\nfile db "+bharat, rig.Files{
		"other": rig.ZoneFile("example.") + "alias CNAME " + invalid + "\n",
		"db":    rig.ZoneFile(bharat) + invalid + " A 192.0.2.1\n",
	})
	if reply := s.Ask("alias.example."); len(reply.Answer) != 2 {
		t.Errorf("want the CNAME and the address, got\n%v", reply)
	}
	s.Expect(map[string]string{"ाक.भारत": "sign"})
	s.AwaitLog("name="+rig.ASCII("ाक.भारत"), 1)
	if lines, _ := rig.CountViolations(s.Log()); lines != 1 {
		t.Errorf("got %d violations, want only the one that the client asked for", lines)
	}
}

func TestNamesComeFromTheBackendThatAnswers(t *testing.T) {
	t.Run("auto outside its origins", func(t *testing.T) {
		// In the chain, auto comes before secondary.
		knot := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat, registered, patta)})
		s := rig.Start(t, "idnpolicy भारत {\nreload 20ms\n}\nauto example {\ndirectory zones\n}\nsecondary "+bharat+" {\ntransfer from "+knot.Address+"\n}",
			rig.Files{"zones/db.xn--h2brj9c": rig.ZoneFile(bharat, pata)})
		s.Await(variant, "variant")
		s.Expect(map[string]string{patta: "valid"})
	})
	t.Run("fallthrough", func(t *testing.T) {
		s := rig.Start(t, "ready {ready}\nidnpolicy भारत {\nreload 20ms\n}\nfile db "+bharat+" {\nfallthrough\n}\nauto "+bharat+" {\ndirectory zones\n}",
			rig.Files{"zones/db.xn--h2brj9c": rig.ZoneFile(bharat, patta), "db": rig.ZoneFile(bharat, registered, pata)})
		s.Await(variant, "variant")
		// Only the second backend has this name. It must resolve, unless the operator was warned.
		if rig.RuleOf(s.Ask(rig.ASCII(patta))) != "valid" && !regexp.MustCompile(`\[WARNING\].*fallthrough`).MatchString(s.Log()) {
			t.Error("a name of the second backend is denied, with no warning")
		}
	})
}

func TestAFailedReloadLeavesNoDatabaseOfDynupdate(t *testing.T) {
	s := rig.Start(t, "idnpolicy\nwhoami", rig.Files{"db": rig.ZoneFile(bharat, registered)})
	dynamic := rig.InBlock(bharat, "idnpolicy\ndynupdate {\nfile db\ndatabase state\nallow key. * *\n}")
	address, port := rig.FreeAddress(t)
	taken, err := net.Listen("tcp", address)
	rig.Must(t, err)
	defer taken.Close()
	if s.ReloadCorefile(strings.Replace(dynamic, "{port}", port, 1)) {
		t.Fatal("the server bound a port that is taken")
	}

	s.Replace("db", rig.ZoneFile(bharat, pata))
	if !s.ReloadCorefile(dynamic) {
		t.Fatal("the reload failed")
	}
	if reply := s.Ask(rig.ASCII(pata)); reply.Rcode != dns.RcodeSuccess {
		t.Fatalf("the old seed is served:\n%v", reply)
	}
	s.Await(patta, "variant")
}

func TestTransfersThroughForward(t *testing.T) {
	knot := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat, registered)})
	for setting, want := range map[string]struct{ passes, warns bool }{
		"": {true, true}, "transfers pass": {true, false}, "transfers refuse": {false, false},
	} {
		s := rig.Start(t, "idnpolicy भारत {\nprimary "+knot.Address+"\n"+setting+"\n}\nforward . "+knot.Address, nil)
		for _, query := range []*dns.Msg{new(dns.Msg).SetAxfr(bharat), new(dns.Msg).SetAxfr(mixCase(bharat)), new(dns.Msg).SetIxfr(bharat, 0, ".", ".")} {
			reply := s.Exchange("tcp", query)
			if rig.HasOwner(reply.Answer, registered) != want.passes || (reply.Rcode == dns.RcodeRefused) == want.passes {
				t.Errorf("%q: got\n%v", setting, reply)
			}
		}
		if reply := s.Exchange("udp", new(dns.Msg).SetIxfr(bharat, 0, ".", ".")); !want.passes && reply.Rcode != dns.RcodeRefused {
			t.Errorf("%q: over UDP, got\n%v", setting, reply)
		}
		if regexp.MustCompile(`\[WARNING\].*transfers`).MatchString(s.Log()) != want.warns {
			t.Errorf("%q: want a warning: %t", setting, want.warns)
		}
	}
}
