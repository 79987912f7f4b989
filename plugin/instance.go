package plugin

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/live"
)

// An instance is the blocks of one reading of the Corefile.
type instance struct {
	blocks []*block
	// connected counts the blocks that have been through OnStartup.
	connected atomic.Int32
	// queried is set by the first query, which shows that the servers are up.
	queried atomic.Bool

	cancel  context.CancelFunc
	running sync.WaitGroup
}

func (i *instance) isConnected() bool {
	n := int(i.connected.Load())
	return n > 0 && n == len(i.blocks)
}

// allBlocks returns none for a nil instance.
func (i *instance) allBlocks() []*block {
	if i == nil {
		return nil
	}
	return i.blocks
}

func (i *instance) keepers() []*live.Keeper {
	var keepers []*live.Keeper
	for _, b := range i.allBlocks() {
		for _, d := range b.directives {
			keepers = append(keepers, d.keeper)
		}
	}
	return keepers
}

func (i *instance) zoneNames() []string {
	var names []string
	for _, b := range i.blocks {
		names = append(names, b.names...)
	}
	return names
}

func (i *instance) start() {
	ctx, cancel := context.WithCancel(context.Background())
	i.cancel = cancel
	for _, keeper := range i.keepers() {
		i.running.Go(func() { keeper.Run(ctx) })
	}
}

func (i *instance) stop() {
	i.cancel()
	i.running.Wait()
	for _, b := range i.blocks {
		for _, d := range b.directives {
			d.violations.summarize()
		}
	}
}

func (i *instance) ready() bool {
	return !slices.ContainsFunc(i.blocks, func(b *block) bool { return slices.ContainsFunc(b.zones, zone.Awaited) })
}
