package plugin

import (
	"strings"
	"testing"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/file"
)

type named struct {
	plugin.Handler
	name string
}

func (n named) Name() string { return n.name }

func TestAWrongPlaceInTheChainIsReported(t *testing.T) {
	for order, want := range map[string]string{
		"prometheus log tsig acl idnpolicy cache dnssec file": "",
		"cache idnpolicy file":                                "runs idnpolicy after cache",
		"minimal idnpolicy transfer":                          "runs idnpolicy after minimal",
		"file idnpolicy":                                      "runs idnpolicy after file",
		"forward idnpolicy":                                   "runs idnpolicy after forward",
		"idnpolicy tsig":                                      "runs idnpolicy before tsig",
	} {
		var handlers []plugin.Handler
		for name := range strings.FieldsSeq(order) {
			if handlers = append(handlers, named{name: name}); name == "file" {
				handlers[len(handlers)-1] = file.File{}
			}
		}
		if got := strings.Join(orderWarnings(handlers), "\n"); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s: got %q, want %q", order, got, want)
		}
	}
}
