package plugin

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/file"
	"github.com/coredns/coredns/plugin/pkg/dnstest"
	"github.com/coredns/coredns/plugin/test"
	"github.com/miekg/dns"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// transferOut does the work of the transfer plugin, with a message for each owner.
func transferOut(backend *changingZone) plugin.HandlerFunc {
	return func(ctx context.Context, w dns.ResponseWriter, r *dns.Msg) (int, error) {
		if r.Question[0].Qtype != dns.TypeAXFR {
			return answerAll(ctx, w, r)
		}
		batches, err := backend.Transfer(bharat, 0)
		if err != nil {
			return dns.RcodeServerFailure, err
		}
		envelopes := make(chan *dns.Envelope, 100)
		for batch := range batches {
			envelopes <- &dns.Envelope{RR: batch}
		}
		close(envelopes)
		return dns.RcodeSuccess, new(dns.Transfer).Out(w, r, envelopes)
	}
}

func delegating(t *testing.T, names string) file.File {
	var zone strings.Builder
	for name := range strings.FieldsSeq(names) {
		fmt.Fprintf(&zone, "%s NS ns.example.\n", ascii(name+".भारत"))
	}
	return served(t, bharat, zone.String())
}

// expectTransfer checks the owners in an AXFR, which must be in the order of their A-labels.
func expectTransfer(t *testing.T, h *handler, want string) {
	t.Helper()
	w := dnstest.NewMultiRecorder(&test.ResponseWriter{TCP: true})
	_, err := h.ServeDNS(t.Context(), w, new(dns.Msg).SetAxfr(bharat))
	must(t, err)
	var got []string
	for _, m := range w.Msgs {
		if len(m.Answer) == 0 {
			got = append(got, dns.RcodeToString[m.Rcode])
		}
		for _, rr := range m.Answer {
			if rr.Header().Rrtype != dns.TypeSOA {
				got = append(got, dnsname.Unicode(dnsname.TrimZone(rr.Header().Name, bharat)))
			}
		}
	}
	if strings.Join(got, " ") != want {
		t.Errorf("the transfer has %q, want %q", got, want)
	}
}

func TestAFilteredTransferFollowsItsOwnSerial(t *testing.T) {
	dir := t.TempDir()
	backend := newChangingZone("file", delegating(t, "पता िक"))
	h := newHandler(t, fmt.Sprintf("idnpolicy भारत {\ntransfers filter 2\non_collision refuse\nledger %s/ledger\npause_file %[1]s/pause\nreload 1h\n}", dir),
		transferOut(backend), backend)
	h.startPolling()
	eventually(t, "the first load to be recorded", func() bool { return strings.Contains(testenv.Read(t, dir+"/ledger"), pata) })
	for _, step := range [][2]string{
		{"पता िक", "पता"},
		{"पता िक पत्ता ns.पत्ता", "पता"},
		{"पता िक पत्ता ाक", "ाक पता"}, // over the maximum
		{"पत्ता", "पत्ता"},
		{"पता पत्ता", "पत्ता पता"},
	} {
		backend.set(delegating(t, step[0]))
		expectTransfer(t, h, step[1])
	}
	expectLog(t, "3 labels should be withheld, which is over the maximum of 2")

	backend.set(delegating(t, "िक"))
	testenv.Write(t, filepath.Join(dir, "pause"), "")
	expectTransfer(t, h, "िक")
	must(t, os.Remove(filepath.Join(dir, "pause")))
	expectTransfer(t, h, "")
	expectLog(t, "Enforcement is paused", "Enforcement has resumed", "The signer gets this change with the next serial")
}

func TestAListDecidesNothingThatATransferContradicts(t *testing.T) {
	names := list(t, "Domain,Created\nकिताब.भारत,2020-01-01\nपता.भारत,2020-01-01\nपत्ता.भारत,2021-01-01\n")
	backend := newChangingZone("file", delegating(t, "किताब कित्ताब पता पत्ता"))
	h := newHandler(t, "idnpolicy भारत {\ntransfers filter\non_collision refuse\nregistered "+names+"\n}", transferOut(backend), backend)
	expect(t, h, map[string]string{"कित्ताब.भारत": "variant", "पत्ता.भारत": "collision"})
	expectLog(t, "rule=collision action=refuse blocked_by=xn--h2bl5d type=A registered=true\n")
	expectTransfer(t, h, "कित्ताब किताब पता")
	backend.set(delegating(t, "पत्ता"))
	expectTransfer(t, h, "पत्ता")
}

func TestWhichDirectiveDecidesOnATransfer(t *testing.T) {
	for directives, want := range map[string]string{
		"idnpolicy भारत":                                          "िक.क िक",
		"idnpolicy भारत {\ntransfers refuse\n}":                   "REFUSED",
		"idnpolicy क.भारत {\ntransfers refuse\n}":                 "REFUSED",
		"idnpolicy భారత్ {\ntransfers refuse\n}":                  "िक.क िक",
		"idnpolicy भारत {\ntransfers filter\n}\nidnpolicy क.भारत": "िक.क",
		"idnpolicy भारत\nidnpolicy क.भारत {\ntransfers filter\n}": "िक",
		"idnpolicy भारत {\ntransfers filter\non_invalid log\n}":   "िक.क िक",
	} {
		backend := newChangingZone("file", delegating(t, "िक िक.क"))
		expectTransfer(t, newHandler(t, directives, transferOut(backend), backend), want)
	}
}

func TestFilterNeedsAZoneOfItsOwn(t *testing.T) {
	for _, backend := range []plugin.Handler{answerAll, served(t, "example.", "")} {
		h, err := prepare(newProcess(prometheus.NewRegistry()), "idnpolicy भारत {\ntransfers filter\n}")
		must(t, err)
		if err := h.connect([]plugin.Handler{h, backend}, "", h.names, nil); err == nil || !strings.HasPrefix(err.Error(), "Testfile:2 - transfers filter: this block does not have") {
			t.Errorf("got %v", err)
		}
	}
}
