package plugin

import (
	"context"
	"io/fs"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/coredns/coredns/core/dnsserver"
	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/file"
	"github.com/coredns/coredns/plugin/hosts"
	"github.com/coredns/coredns/plugin/metrics"
	"github.com/coredns/coredns/plugin/pkg/fall"
	"github.com/coredns/coredns/plugin/pkg/upstream"
	"github.com/coredns/coredns/plugin/secondary"
	"github.com/coredns/coredns/plugin/test"
	"github.com/coredns/coredns/request"
	"github.com/miekg/dns"
)

func TestCoreDNSStillWrapsTheWriterOnceForEachEntry(t *testing.T) {
	reentered := map[string]bool{}
	last := plugin.HandlerFunc(func(ctx context.Context, w dns.ResponseWriter, r *dns.Msg) (int, error) {
		name := r.Question[0].Name
		if reentered[name] = hasReentered(w); name == "alias." {
			_, err := upstream.New().Lookup(ctx, request.Request{W: w, Req: r}, "target.", dns.TypeA)
			return dns.RcodeSuccess, err
		}
		return dns.RcodeSuccess, nil
	})
	first := plugin.HandlerFunc(func(ctx context.Context, w dns.ResponseWriter, r *dns.Msg) (int, error) {
		return plugin.NextOrFailure("first", last, ctx, metrics.NewRecorder(w), r)
	})
	config := &dnsserver.Config{Zone: ".", Plugin: []plugin.Plugin{func(plugin.Handler) plugin.Handler { return first }}}
	server, err := dnsserver.NewServer("dns://127.0.0.1:0", []*dnsserver.Config{config})
	must(t, err)
	server.ServeDNS(context.WithValue(t.Context(), dnsserver.Key{}, server), &test.ResponseWriter{}, question("alias."))
	if len(reentered) != 2 || reentered["alias."] || !reentered["target."] {
		t.Errorf("got %v, want only the target to have entered twice", reentered)
	}
}

func TestCoreDNSStillKeepsFallthroughInAFieldNamedFall(t *testing.T) {
	for _, h := range []plugin.Handler{file.File{Fall: fall.Root}, &secondary.Secondary{File: file.File{Fall: fall.Root}}, hosts.Hosts{Fall: fall.Root}} {
		if got := fallthroughZones(h); !slices.Equal(got, fall.Root.Zones) {
			t.Errorf("%T: got %v", h, got)
		}
	}

	// The other plugins are too large to link, so their source is read.
	dir, err := exec.CommandContext(t.Context(), "go", "list", "-m", "-f", "{{.Dir}}/plugin", "github.com/coredns/coredns").Output()
	must(t, err)
	plugins, field := os.DirFS(strings.TrimSpace(string(dir))), regexp.MustCompile(`(?m)^\t+(\w+) +fall\.F$`)
	sources, err := fs.Glob(plugins, "*/*.go")
	must(t, err)
	var otherwise []string
	for _, source := range sources {
		text, err := fs.ReadFile(plugins, source)
		must(t, err)
		if match := field.FindSubmatch(text); match != nil && string(match[1]) != "Fall" && !strings.HasSuffix(source, "_test.go") {
			otherwise = append(otherwise, source)
		}
	}
	// template cannot list its names, so the search for a zone always goes on past it.
	if want := []string{"template/template.go"}; !slices.Equal(otherwise, want) {
		t.Errorf("these name the field otherwise: %v, want %v", otherwise, want)
	}
}
