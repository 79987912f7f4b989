package plugin

import (
	"sync"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/live"
)

// A process is what outlives a reload of the Corefile. It runs one instance at a time.
//
// An instance must start only when its servers are up. OnStartup is too early: a
// reload that fails to bind calls it, and never calls OnShutdown. Caddy's
// InstanceStartupEvent is right, but never comes if a plugin of the old instance
// hangs in its shutdown, as file does with one zone under two keys. So an instance
// starts at the first of that event, the old instance's shutdown, and a query.
type process struct {
	shared     *live.Shared
	violations *violationCounters
	// running is nil while the Corefile in use does not have our directive.
	running atomic.Pointer[instance]
	// dnstap is never nil. It is replaced under mu.
	dnstap atomic.Pointer[dnstapState]

	mu sync.Mutex
	// pending is the instance of a Corefile that is being read, or that has failed.
	pending *instance
}

func newProcess(metrics prometheus.Registerer) *process {
	p := &process{shared: live.NewShared(fieldLogger{log}), violations: newViolationCounters(metrics)}
	p.dnstap.Store(&dnstapState{})
	metrics.MustRegister(newZoneCollector(p.runningBlocks), newDnstapCollector(&p.dnstap))
	return p
}

func (p *process) newInstance() *instance {
	p.dropPending()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.pending = &instance{}
	return p.pending
}

// dropPending gives up what a Corefile that failed has opened.
func (p *process) dropPending() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.pending = nil
	p.shared.KeepOnly(p.running.Load().keepers())
}

// start puts i in the place of the running instance, unless that has been done.
func (p *process) start(i *instance) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if i != nil && i == p.pending {
		p.switchTo(i)
	}
}

// shutDown ends i. If a reload is why, its successor is up by now.
func (p *process) shutDown(i *instance) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if i == nil || i != p.running.Load() {
		return
	}
	if p.pending != nil && p.pending.isConnected() {
		p.switchTo(p.pending)
	} else {
		p.switchTo(nil)
	}
}

func (p *process) switchTo(next *instance) {
	// This comes first, so that the old instance's last summary of its log is complete.
	p.switchDnstapSockets(next.allBlocks())
	if old := p.running.Load(); old != nil {
		old.stop()
	}
	p.pending = nil
	p.running.Store(next)
	p.shared.KeepOnly(next.keepers())
	if next != nil {
		next.start()
	}
}

func (p *process) runningBlocks() []*block { return p.running.Load().allBlocks() }
