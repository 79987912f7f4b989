package plugin

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/tapsocket"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/traffic"
)

// dnstapServer is the "server" label of the violations that come by dnstap.
const dnstapServer = "dnstap"

// A dnstapSocket judges the queries that name servers copy to it. It outlives a
// reload of the Corefile, which only replaces its zones.
type dnstapSocket struct {
	*tapsocket.Listener
	violations *violationCounters
	views      atomic.Pointer[[]*dnstapView]
}

// A dnstapView is the zones of one view whose directives name a socket. dnstap
// does not say which view a query is for, so each view judges every query.
type dnstapView struct {
	name string
	// zoneNames[i] is the name of zones[i], and queries[i] counts its verdicts.
	zoneNames []string
	zones     []zone
	queries   []*verdictCounts
}

// dnstapState is the sockets of the running instance, by their paths, and what they
// have counted. The maps are replaced whole, so that a scrape needs no lock.
type dnstapState struct {
	sockets map[string]*dnstapSocket
	queries map[zoneInView]*verdictCounts
}

type zoneInView struct{ zone, view string }

func newDnstapSocket(path string, violations *violationCounters) *dnstapSocket {
	s := &dnstapSocket{violations: violations}
	s.Listener = tapsocket.New(path, s.judge, func(message string) {
		log.Warningf("dnstap_socket %s: %s", dnsname.Visible(path), message)
	})
	return s
}

func (s *dnstapSocket) judge(q traffic.Query) {
	for _, view := range *s.views.Load() {
		i := judge.Judging(view.zoneNames, q.Name, q.Opcode, q.Type)
		if i < 0 {
			continue
		}
		verdict := view.zones[i].Snapshot().Judge(q.Name)
		if verdict.Violation != nil {
			client := func() string {
				if !q.Client.IsValid() {
					return "unknown"
				}
				return q.Client.String()
			}
			s.violations.report(view.zones[i], dnstapServer, view.name, dns.Question{Name: q.Name, Qtype: q.Type}, client, &verdict, judge.Log)
		}
		view.queries[i].add(verdict.Outcome)
	}
}

// checkDnstapSockets fails for a socket that cannot be made. It makes none yet, because
// a first start that fails later ends the process with no call to us.
func (p *process) checkDnstapSockets(b *block) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, d := range b.directives {
		if d.settings.DnstapSocket == "" {
			continue
		}
		path, err := tapsocket.Canonical(d.settings.DnstapSocket)
		if err == nil {
			err = p.dnstap.Load().socket(path, p.violations).Check()
		}
		if err != nil {
			return fmt.Errorf("dnstap_socket %s: %w", dnsname.Visible(d.settings.DnstapSocket), err)
		}
	}
	return nil
}

// socket returns the open socket at path, or else a new one.
func (state *dnstapState) socket(path string, violations *violationCounters) *dnstapSocket {
	if s := state.sockets[path]; s != nil {
		return s
	}
	return newDnstapSocket(path, violations)
}

// switchDnstapSockets gives the sockets the zones of blocks. It opens those that are
// new, and closes those that no directive names any more.
func (p *process) switchDnstapSockets(blocks []*block) {
	old := p.dnstap.Load()
	next := &dnstapState{sockets: map[string]*dnstapSocket{}, queries: map[zoneInView]*verdictCounts{}}
	for path, views := range dnstapViews(blocks) {
		for _, view := range views {
			for _, name := range view.zoneNames {
				view.queries = append(view.queries, next.keepCounts(zoneInView{name, view.name}, old))
			}
		}
		s := old.socket(path, p.violations)
		s.views.Store(&views)
		next.sockets[path] = s
		if err := s.Open(); err != nil {
			log.Errorf("dnstap_socket %s: %v. Then reload the Corefile", dnsname.Visible(path), err)
		}
	}
	for path, s := range old.sockets {
		if next.sockets[path] == nil {
			s.Close()
		}
	}
	p.dnstap.Store(next)
}

func (state *dnstapState) keepCounts(key zoneInView, old *dnstapState) *verdictCounts {
	if state.queries[key] == nil {
		state.queries[key] = old.queries[key]
	}
	if state.queries[key] == nil {
		state.queries[key] = &verdictCounts{}
	}
	return state.queries[key]
}

// dnstapViews returns the views of each socket. Of blocks that share a zone, a view and
// a socket, the first judges, so that a query counts once.
func dnstapViews(blocks []*block) map[string][]*dnstapView {
	views := map[string][]*dnstapView{}
	for _, b := range blocks {
		for _, z := range b.zones {
			if z.settings.DnstapSocket == "" {
				continue
			}
			path, err := tapsocket.Canonical(z.settings.DnstapSocket)
			if err != nil {
				path = z.settings.DnstapSocket // opening it reports the error
			}
			i := slices.IndexFunc(views[path], func(v *dnstapView) bool { return v.name == b.view })
			if i < 0 {
				i, views[path] = len(views[path]), append(views[path], &dnstapView{name: b.view})
			}
			if view := views[path][i]; !slices.Contains(view.zoneNames, z.Name) {
				view.zoneNames, view.zones = append(view.zoneNames, z.Name), append(view.zones, z)
			}
		}
	}
	return views
}
