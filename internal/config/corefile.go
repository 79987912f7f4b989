package config

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/coredns/caddy/caddyfile"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// A ServerBlock is what a Corefile says about a block that has our directive,
// for a reader that is not CoreDNS.
type ServerBlock struct {
	// Zones holds the canonical zones of the block's keys.
	Zones      []string
	Directives []*Settings
	// ZoneFiles holds the zones of the file plugin.
	ZoneFiles []ZoneFile
	// OtherBackends names the plugins that serve zones which only a running server has.
	OtherBackends []string
}

// A ZoneFile is a zone that the file plugin serves.
type ZoneFile struct {
	Origin, Path string
	FallsThrough bool
}

// Closeness is higher for a block whose key is closer to a zone. Of the blocks on
// one port, CoreDNS gives a query to the closest.
func (b ServerBlock) Closeness(zone string) int {
	closeness := 0
	for _, key := range b.Zones {
		if dnsname.IsSubDomain(key, zone) {
			closeness = max(closeness, len(key))
		}
	}
	return closeness
}

// ZoneFileOf returns the closest zone file that holds a zone.
func (b ServerBlock) ZoneFileOf(zone string) (closest ZoneFile, found bool) {
	for _, file := range b.ZoneFiles {
		if dnsname.IsSubDomain(file.Origin, zone) && len(file.Origin) >= len(closest.Origin) {
			closest, found = file, true
		}
	}
	return closest, found
}

// ReadCorefile returns the blocks that have our directive. Imports, snippets and
// environment variables work as in CoreDNS. So do relative paths: they follow
// root, or else the working directory.
func ReadCorefile(path string) ([]ServerBlock, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	parsed, err := caddyfile.Parse(path, bytes.NewReader(text), nil)
	if err != nil {
		return nil, err
	}
	var blocks []ServerBlock
	for _, source := range parsed {
		block, err := readBlock(path, source)
		if err != nil {
			return nil, err
		}
		if len(block.Directives) > 0 {
			blocks = append(blocks, block)
		}
	}
	if len(blocks) == 0 {
		return nil, fmt.Errorf("%s: no server block has the %s directive", path, Directive)
	}
	return blocks, nil
}

func readBlock(path string, source caddyfile.ServerBlock) (ServerBlock, error) {
	tokensOf := func(directive string) *caddyfile.Dispenser {
		return new(caddyfile.NewDispenserTokens(path, source.Tokens[directive]))
	}
	block := Block{Zones: zonesOfKeys(source.Keys), MissingFilesOK: true}
	for root := tokensOf("root"); root.Next() && root.NextArg(); {
		block.Root = root.Val()
	}
	directives, err := Parse(tokensOf(Directive), block)
	return ServerBlock{
		Zones:      block.Zones,
		Directives: directives,
		ZoneFiles:  readZoneFiles(tokensOf("file"), block),
		OtherBackends: slices.DeleteFunc([]string{"auto", "secondary", "dynupdate"}, func(name string) bool {
			return len(source.Tokens[name]) == 0
		}),
	}, err
}

var portSuffix = regexp.MustCompile(`:[0-9]+$`)

// zonesOfKeys takes the transport and the port off keys such as tls://example:853.
// A network stands for its reverse zone.
func zonesOfKeys(keys []string) []string {
	var zones []string
	for _, key := range keys {
		if _, rest, hasTransport := strings.Cut(key, "://"); hasTransport {
			key = rest
		}
		key = portSuffix.ReplaceAllString(key, "")
		if _, network, err := net.ParseCIDR(key); err == nil {
			zones = append(zones, reverseZoneOf(network))
		} else {
			zones = append(zones, dns.CanonicalName(key))
		}
	}
	return zones
}

// reverseZoneOf returns the smallest reverse zone that holds a network. CoreDNS may
// split a network into several smaller zones, but none of them has an IDN.
func reverseZoneOf(network *net.IPNet) string {
	prefix, bits := network.Mask.Size()
	bitsPerLabel := 4
	if network.IP.To4() != nil {
		bitsPerLabel = 8
	}
	name, _ := dns.ReverseAddr(network.IP.String())
	for ; bits > prefix && dns.CountLabel(name) > 2; bits -= bitsPerLabel {
		name = dnsname.Parent(name)
	}
	return name
}

func readZoneFiles(tokens *caddyfile.Dispenser, block Block) []ZoneFile {
	var files []ZoneFile
	fallsThrough := false // file keeps one value for all its lines
	for tokens.Next() && tokens.NextArg() {
		path := block.resolve(tokens.Val())
		origins := zonesOfKeys(tokens.RemainingArgs())
		if len(origins) == 0 {
			origins = block.Zones
		}
		for _, origin := range origins {
			files = append(files, ZoneFile{Origin: origin, Path: path})
		}
		for tokens.NextBlock() {
			fallsThrough = fallsThrough || tokens.Val() == "fallthrough"
		}
	}
	for i := range files {
		files[i].FallsThrough = fallsThrough
	}
	return files
}
