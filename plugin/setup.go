// Package plugin registers the idnpolicy plugin with CoreDNS. Import it for that
// effect, and give "idnpolicy" the place after "acl" among the directives.
//
// The plugin refuses or logs queries for labels that break an IDN policy, or that
// a registered label blocks as its variant. README.md describes the settings.
package plugin

import (
	"slices"
	"sync"

	"github.com/coredns/caddy"
	"github.com/coredns/coredns/core/dnsserver"
	"github.com/coredns/coredns/plugin"
	clog "github.com/coredns/coredns/plugin/pkg/log"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/version"
)

const pluginName = config.Directive

var log = clog.NewWithPlugin(pluginName)

func init() {
	p := newProcess(prometheus.DefaultRegisterer)
	plugin.Register(pluginName, func(c *caddy.Controller) error {
		if err := setup(c, p); err != nil {
			return plugin.Error(pluginName, err)
		}
		return nil
	})
}

func setup(c *caddy.Controller, p *process) error {
	owner, server := instanceOf(c, p), dnsserver.GetConfig(c)
	var zones []string
	for _, key := range c.ServerBlockKeys {
		zones = append(zones, plugin.Host(key).NormalizeExact()...)
	}
	directives, err := config.Parse(&c.Dispenser, config.Block{Zones: zones, Root: server.Root})
	if err != nil {
		return err
	}
	b, err := newBlock(directives, p.shared, owner.keepers())
	if err != nil {
		return err
	}
	if err := p.checkDnstapSockets(b); err != nil {
		return err
	}
	if err := acceptKeys(server, b); err != nil {
		return err
	}
	owner.blocks = append(owner.blocks, b)

	var once sync.Once
	server.AddPlugin(func(next plugin.Handler) plugin.Handler {
		// This runs once for each listener, after every plugin's setup. A callback
		// added now comes after those of the backends, which have then read their zones.
		once.Do(func() {
			b.listenHosts = server.ListenHosts
			c.OnStartup(func() error {
				if err := b.connect(server.Handlers(), server.ViewName, owner.zoneNames(), p.runningBlocks()); err != nil {
					return plugin.Error(pluginName, err)
				}
				owner.connected.Add(1)
				return nil
			})
		})
		return &handler{next: next, block: b, instance: owner, process: p}
	})
	return nil
}

type instanceKey struct{}

// instanceOf returns the instance of the Corefile that is being read, and ties a
// new one to Caddy's events. See process for why it takes so many.
func instanceOf(c *caddy.Controller, p *process) *instance {
	if i, ok := c.Get(instanceKey{}).(*instance); ok {
		return i
	}
	i := p.newInstance()
	c.Set(instanceKey{}, i)
	c.OnRestartFailed(func() error {
		p.dropPending()
		return nil
	})
	c.OnShutdown(func() error {
		p.shutDown(i)
		return nil
	})
	// SIGUSR1 drops all hooks, and registering one twice panics.
	if !slices.Contains(caddy.ListPlugins()["event_hooks"], pluginName) {
		caddy.RegisterEventHook(pluginName, func(event caddy.EventName, info any) error {
			if started, ok := info.(*caddy.Instance); ok && event == caddy.InstanceStartupEvent {
				started.StorageMu.RLock()
				i, _ := started.Storage[instanceKey{}].(*instance)
				started.StorageMu.RUnlock()
				p.start(i)
			}
			return nil
		})
	}
	log.Infof("Version %s", version.String())
	return i
}
