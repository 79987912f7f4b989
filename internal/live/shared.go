package live

import (
	"fmt"
	"maps"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/relay"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/watch"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

// Shared holds what must outlive a reload of the Corefile: the labels from
// primaries, the open ledgers and stores of relays, the counters, and how each file last looked.
// A process has one. It is safe for concurrent use.
type Shared struct {
	log   Logger
	files watch.History

	mu        sync.Mutex
	upstreams map[string]*source.Upstream
	ledgers   map[string]*ledger.Ledger
	relays    map[relayed]*relay.State
	stats     map[series]*Stats
}

type series struct{ zone, view string }

type relayed struct{ directory, zone string }

// NewShared returns one that holds nothing yet.
func NewShared(log Logger) *Shared {
	return &Shared{
		log: log, upstreams: map[string]*source.Upstream{}, ledgers: map[string]*ledger.Ledger{},
		relays: map[relayed]*relay.State{}, stats: map[series]*Stats{},
	}
}

// upstream tells primaries apart by the key's name too, since that can pick a view.
func (s *Shared) upstream(addresses []netip.AddrPort, key *xfr.Key) *source.Upstream {
	s.mu.Lock()
	defer s.mu.Unlock()
	id := fmt.Sprint(addresses)
	if key != nil {
		id += key.Name
	}
	if s.upstreams[id] == nil {
		s.upstreams[id] = source.NewUpstream(addresses)
	}
	return s.upstreams[id]
}

// ledger opens a file once, however its path is spelled: a second lock would be refused.
func (s *Shared) ledger(path string) (*ledger.Ledger, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for openPath, book := range s.ledgers {
		if samePlace(openPath, path) {
			return book, nil
		}
	}
	book, err := ledger.Open(path)
	if err != nil {
		return nil, err
	}
	if book.Lost() {
		s.log.Warningf("Ledger %s: the last run stopped before it could save all its changes. For safety, no name in the first load becomes a junior", dnsname.Visible(path))
	}
	s.ledgers[path] = book
	return book, nil
}

// relayState opens the store of a zone once, for the same reason.
func (s *Shared) relayState(directory, zone string) (*relay.State, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for open, state := range s.relays {
		if open.zone == zone && samePlace(open.directory, directory) {
			return state, nil
		}
	}
	state, err := relay.Open(directory, zone)
	if err == nil {
		s.relays[relayed{directory, zone}] = state
	}
	return state, err
}

func samePlace(path, other string) bool {
	info, _ := os.Stat(path)
	otherInfo, _ := os.Stat(other)
	return filepath.Clean(path) == filepath.Clean(other) || os.SameFile(info, otherInfo)
}

func (s *Shared) statsOf(zone, view string) *Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := series{zone, view}
	if s.stats[key] == nil {
		s.stats[key] = &Stats{}
	}
	return s.stats[key]
}

// KeepOnly closes the ledgers and the stores, and drops the labels, that none of the keepers uses.
func (s *Shared) KeepOnly(keepers []*Keeper) {
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.upstreams, func(_ string, upstream *source.Upstream) bool {
		return !slices.ContainsFunc(keepers, func(k *Keeper) bool { return k.upstream == upstream })
	})
	for place, state := range s.relays {
		if slices.ContainsFunc(keepers, func(k *Keeper) bool { return k.usesRelay(state) }) {
			continue
		}
		delete(s.relays, place)
		if err := state.Close(); err != nil {
			s.log.Errorf("Closing a relay's store failed: %s", dnsname.Visible(err.Error()))
		}
	}
	for path, book := range s.ledgers {
		if slices.ContainsFunc(keepers, func(k *Keeper) bool { return k.ledger.book == book }) {
			continue
		}
		delete(s.ledgers, path)
		if err := book.Close(); err != nil {
			s.log.Errorf("Closing a ledger failed: %s", dnsname.Visible(err.Error()))
		}
	}
}
