// Package plugin registers the idnpolicy plugin with CoreDNS. Import it for that
// effect, and give "idnpolicy" the place after "acl" among the directives.
//
// The plugin refuses or logs queries for labels that break an IDN policy, or that
// a registered label blocks as its variant. README.md describes the settings.
package plugin

import (
	"sync"

	"github.com/coredns/caddy"
	"github.com/coredns/coredns/core/dnsserver"
	"github.com/coredns/coredns/plugin"
	clog "github.com/coredns/coredns/plugin/pkg/log"
)

const pluginName = "idnpolicy"

var log = clog.NewWithPlugin(pluginName)

func init() { plugin.Register(pluginName, setup) }

func setup(c *caddy.Controller) error {
	b, err := newBlock(c)
	if err != nil {
		return plugin.Error(pluginName, err)
	}
	owner := instanceOf(c)
	owner.blocks = append(owner.blocks, b)

	config := dnsserver.GetConfig(c)
	var once sync.Once
	config.AddPlugin(func(next plugin.Handler) plugin.Handler {
		// This runs once for each listener, after every plugin's setup. A callback
		// added now comes after those of the backends, which have then read their zones.
		once.Do(func() {
			c.OnStartup(func() error {
				b.connect(config)
				return nil
			})
		})
		return &handler{next: next, block: b, instance: owner}
	})
	return nil
}
