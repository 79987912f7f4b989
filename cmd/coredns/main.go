// Command coredns is CoreDNS with the idnpolicy plugin compiled in. It takes
// CoreDNS's own flags and Corefile.
package main

import (
	"log"
	"slices"
	"strings"

	"github.com/coredns/caddy"
	"github.com/coredns/coredns/core/dnsserver"
	"github.com/coredns/coredns/coremain"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/version"
	_ "github.com/corednsidnpolicy/coredns-idnpolicy/plugin"
)

func main() {
	if err := dnsserver.SetDirectives(directives()); err != nil {
		log.Fatal(err)
	}
	// This is the one field of -version and of coredns_build_info that is ours to set.
	coremain.GitCommit = strings.TrimSpace(coremain.GitCommit + " idnpolicy-" + version.String())
	coremain.Run()
}

// directives returns the compiled-in plugins in CoreDNS's order, with ours after
// acl: behind prometheus, log and tsig, and ahead of cache and the backends.
func directives() []string {
	order := slices.Clone(dnsserver.Directives)
	order = slices.Insert(order, slices.Index(order, "acl")+1, "idnpolicy")
	return slices.DeleteFunc(order, func(name string) bool {
		_, err := caddy.DirectiveAction("dns", name)
		return err != nil
	})
}
