//go:build unix

package test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestTheCorefilesOfTheManualStart(t *testing.T) {
	for _, page := range pages(t) {
		for i, corefile := range codeBlocks(t, page, "corefile") {
			t.Run(fmt.Sprint(page, "-", i+1), func(t *testing.T) {
				dir := manualDir(t)
				s := rig.StartCorefile(t, supplyFiles(t, onLoopback(t, corefile), dir), dir)
				for _, zone := range []string{bharat, judge.TeluguTLD} {
					s.Ask("xn--11b7f." + zone)
				}
				s.AwaitLog("violation client=", 1)
			})
		}
	}
}

var (
	blockStart  = regexp.MustCompile(`(?m)^[^\s#].* \{$`)
	listener    = regexp.MustCompile(`(?m)^\s*(bind|prometheus|ready|health|pprof)\b.*$`)
	remote      = regexp.MustCompile(`(?m)^(\s*(?:primary|forward \S+|transfer from|to)) [^{#\n]*`)
	fileSetting = regexp.MustCompile(`(?m)^(\s*)(file|registered|allow_file|lgr|variant_lgr|primary_key|secrets|ledger|pause_file|seniority|relay|root) +([^{#\n]*)`)
)

// onLoopback moves a Corefile's listeners, and all the servers that it names, to loopback.
func onLoopback(t *testing.T, corefile string) string {
	t.Helper()
	unused, _ := rig.FreeAddress(t)
	corefile = remote.ReplaceAllString(corefile, "$1 "+unused+" ")
	corefile = listener.ReplaceAllStringFunc(corefile, func(line string) string {
		return map[string]string{"prometheus": "prometheus {metrics}", "ready": "ready {ready}"}[strings.Fields(line)[0]]
	})
	return blockStart.ReplaceAllStringFunc(corefile, func(line string) string {
		var keys string
		for key := range strings.FieldsSeq(strings.TrimSuffix(line, "{")) {
			zone, _, _ := strings.Cut(key, ":")
			keys += zone + ":{port} "
		}
		return keys + "{\nbind 127.0.0.1"
	})
}

// supplyFiles makes up each file that a Corefile reads, unless dir has it. It returns
// the Corefile with its absolute paths moved into dir.
func supplyFiles(t *testing.T, corefile, dir string) string {
	t.Helper()
	const ruleset = `<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0"><data><char cp="0915"/></data></lgr>`
	key := rig.Key{Name: "transfer-key", Secret: keySecret}.ForBIND()
	contents := map[string]string{
		"file":       "$TTL 3600\n@ SOA ns.example. hostmaster.example. 1 7200 900 1209600 300\n@ NS ns.example.\nwww NS ns.example.\n",
		"registered": "Domain,Created\nकिताब.भारत,2026-01-05\nఅర్థం.భారత్,2026-01-05\n",
		"seniority":  registry,
		"allow_file": "# none\n", "lgr": ruleset, "variant_lgr": ruleset, "primary_key": key, "secrets": key,
	}
	root := dir
	return fileSetting.ReplaceAllStringFunc(corefile, func(line string) string {
		match := fileSetting.FindStringSubmatch(line)
		setting, args := match[2], strings.Fields(match[3])
		for i, arg := range args {
			if setting == "file" && i > 0 {
				break // the rest are zones
			}
			path := filepath.Join(root, arg)
			rig.Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
			if _, err := os.Stat(path); err != nil && contents[setting] != "" {
				testenv.Write(t, path, contents[setting])
			}
			if setting == "root" {
				root = path
			}
			args[i] = path
		}
		return match[1] + setting + " " + strings.Join(args, " ") + " "
	})
}
