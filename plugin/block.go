package plugin

import (
	"sync/atomic"
	"time"

	"github.com/coredns/caddy"
	"github.com/coredns/coredns/core/dnsserver"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// A block is all the idnpolicy directives of one server block.
type block struct {
	// names[i] is the name of zones[i].
	names   []string
	zones   []*zone
	loaders []*loader

	// These are known once the block is connected.
	view     string
	metadata bool
}

// A zone is one of a directive's zones.
type zone struct {
	name string
	*directive
	// current is replaced whole, so that queries need no lock.
	current atomic.Pointer[snapshot]
	// awaited is set until the first load, or until it is clear that there is no source.
	awaited atomic.Bool
}

// A snapshot is a zone's data as of one load.
type snapshot struct {
	*judge.Zone
	invalid, collisions int
	loaded              time.Time
}

// newBlock parses the directives and loads the files that they name.
func newBlock(c *caddy.Controller) (*block, error) {
	directives, err := parse(c)
	if err != nil {
		return nil, err
	}
	b := &block{}
	for _, d := range directives {
		l := newLoader(d)
		if err := l.loadFiles(); err != nil {
			return nil, err
		}
		b.loaders = append(b.loaders, l)
		b.zones = append(b.zones, l.zones...)
		b.names = append(b.names, d.zoneNames...)
	}
	return b, nil
}

// connect looks at the other plugins of the block, once they have started.
func (b *block) connect(config *dnsserver.Config) {
	b.view = config.ViewName
	b.metadata = config.Handler("metadata") != nil
	handlers := config.Handlers()
	for _, warning := range orderWarnings(handlers) {
		log.Warning(warning)
	}
	for _, l := range b.loaders {
		l.connect(handlers, b.view)
	}
}
