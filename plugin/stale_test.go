package plugin

import (
	"net"
	"sync/atomic"
	"testing"

	"github.com/miekg/dns"
)

func TestANameThatIsDelegatedWhileTransfersFailResolves(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	var broken atomic.Bool
	known := newChangingZone("file", served(t, bharat, "@ NS ns.example.\n"+ascii("किताब.भारत")+" NS ns.example.\n"+ascii("पता.भारत")+" NS ns.example."))
	primary := &dns.Server{Listener: listener, Handler: dns.HandlerFunc(func(w dns.ResponseWriter, r *dns.Msg) {
		switch {
		case broken.Load():
			_ = w.WriteMsg(new(dns.Msg).SetRcode(r, dns.RcodeNotAuth))
		case r.Question[0].Qtype == dns.TypeAXFR:
			_, _ = transferOut(known).ServeDNS(t.Context(), w, r)
		default:
			_, _ = known.now.Load().ServeDNS(t.Context(), w, r)
		}
	})}
	go func() { _ = primary.ActivateAndServe() }()
	defer listener.Close()

	backend := served(t, bharat, ascii("पत्ता.भारत")+" NS ns.example.\n"+ascii("िक.भारत")+" NS ns.example.\n* A 192.0.2.1")
	h := newHandler(t, "idnpolicy भारत {\nprimary "+listener.Addr().String()+"\n}", backend)
	h.reload()
	expect(t, h, map[string]string{"पत्ता.भारत": "variant"})
	broken.Store(true)
	h.reload()
	expect(t, h, map[string]string{"पत्ता.भारत": "pass", "www.पत्ता.भारत": "pass", "कित्ताब.भारत": "variant", "िक.भारत": "sign"})
}
