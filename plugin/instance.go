package plugin

import (
	"context"
	"slices"
	"sync"

	"github.com/coredns/caddy"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/version"
)

// An instance is the blocks of one reading of the Corefile.
//
// It starts on Caddy's InstanceStartupEvent, which comes only when the servers
// are up. OnStartup will not do: a reload that fails to bind calls it and never
// calls OnShutdown, so whatever it started would run for ever.
type instance struct {
	blocks  []*block
	cancel  context.CancelFunc
	pollers sync.WaitGroup
}

type instanceKey struct{}

// running holds the instances between their start and their stop.
var running struct {
	sync.Mutex
	instances []*instance
}

func instanceOf(c *caddy.Controller) *instance {
	if i, ok := c.Get(instanceKey{}).(*instance); ok {
		return i
	}
	i := &instance{}
	c.Set(instanceKey{}, i)
	c.OnShutdown(i.stop)
	// SIGUSR1 drops all hooks, and registering one twice panics.
	if !slices.Contains(caddy.ListPlugins()["event_hooks"], pluginName) {
		caddy.RegisterEventHook(pluginName, onEvent)
	}
	log.Infof("Version %s", version.String())
	return i
}

func onEvent(event caddy.EventName, info any) error {
	if started, ok := info.(*caddy.Instance); ok && event == caddy.InstanceStartupEvent {
		started.StorageMu.RLock()
		defer started.StorageMu.RUnlock()
		if i, ok := started.Storage[instanceKey{}].(*instance); ok {
			i.start()
		}
	}
	return nil
}

func (i *instance) start() {
	running.Lock()
	defer running.Unlock()
	ctx, cancel := context.WithCancel(context.Background())
	i.cancel = cancel
	running.instances = append(running.instances, i)
	for _, b := range i.blocks {
		for _, l := range b.loaders {
			i.pollers.Go(func() { l.poll(ctx) })
		}
	}
}

func (i *instance) stop() error {
	running.Lock()
	running.instances = slices.DeleteFunc(running.instances, func(other *instance) bool { return other == i })
	if i.cancel != nil {
		i.cancel()
	}
	running.Unlock()

	i.pollers.Wait()
	for _, b := range i.blocks {
		for _, l := range b.loaders {
			l.violations.summarize()
		}
	}
	return nil
}

func (i *instance) ready() bool {
	return !slices.ContainsFunc(i.blocks, func(b *block) bool {
		return slices.ContainsFunc(b.zones, func(z *zone) bool { return z.awaited.Load() })
	})
}

func runningBlocks() []*block {
	running.Lock()
	defer running.Unlock()
	var blocks []*block
	for _, i := range running.instances {
		blocks = append(blocks, i.blocks...)
	}
	return blocks
}
