//go:build unix

package test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// A history drives a server that filters, and the command with the same Corefile,
// through the same versions of a zone. Each has a ledger of its own, if any.
type history struct {
	*rig.Server
	t        *testing.T
	random   *rand.Rand
	settings string
	serial   uint32
	// zone holds the labels of modelNames that are delegated, and orphans those that have only glue.
	zone, orphans []string
	registry      registryModel
}

// Under a wrong policy these are invalid, and more than the maximum.
var bystanders = testenv.Devanagari.Words(40, 16)

func (h *history) corefile(policy, ledger string) string {
	settings := strings.ReplaceAll(h.settings, "LEDGER", ledger)
	return filtering("transfers filter 25\non_collision nxdomain\nreload 10ms\npolicy "+policy+"\n"+settings, fileBackend)
}

func (h *history) inZone() []string { return slices.Concat(h.zone, h.orphans) }

func (h *history) publish(zone, orphans []string) {
	h.zone, h.orphans = zone, orphans
	h.serial++
	text := rig.ZoneFileAt(h.serial, bharat, underBharat(zone)...)
	for _, name := range underBharat(orphans) {
		text += "ns." + name + " A 192.0.2.1\n"
	}
	for _, word := range bystanders {
		if isValid(word) {
			text += rig.ASCII(word+".भारत") + " NS ns.example.\n"
		}
	}
	h.Replace("db", text)
}

func underBharat(labels []string) (names []string) {
	for _, label := range labels {
		names = append(names, rig.ASCII(label+".भारत"))
	}
	return names
}

func (h *history) someNames(share float64) []string {
	return sortedWhere(modelNames, func(string) bool { return h.random.Float64() < share })
}

// export dates the file far ahead, which leaves no name for a ledger to decide on.
func (h *history) export() {
	h.registry = randomRegistry(h.random, strings.Contains(h.settings, "seniority"))
	draft := testenv.Write(h.t, filepath.Join(h.Dir, "draft"), h.registry.table())
	rig.Must(h.t, os.Chtimes(draft, time.Time{}, time.Now().Add(24*time.Hour)))
	rig.Must(h.t, os.Rename(draft, filepath.Join(h.Dir, "export")))
}

// run starts both under a policy.
func (h *history) run(policy string) {
	if h.Process != nil {
		h.Stop()
	}
	h.Replace("Command", h.Expand(h.corefile(policy, "command.ledger")))
	h.Start(h.corefile(policy, "server.ledger"))
}

// command returns what a verb prints, and fails the test at a status above most.
func (h *history) command(most int, args ...string) string {
	cmd := exec.Command(rig.Binary(h.t, "idnpolicy"), append(args, "--conf", "Command")...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr, cmd.Env = h.Dir, &stderr, append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	out, _ := cmd.Output()
	if status := cmd.ProcessState.ExitCode(); status < 0 || status > most {
		h.t.Fatalf("%v: status %d\n%s", args, status, &stderr)
	}
	return string(out)
}

func (h *history) step() {
	switch h.random.IntN(8) {
	case 0:
		h.run("telugu dogri")
	case 1:
		h.run("tamil")
		rig.AXFR(h.Peer, nil)
		h.command(2, "export", "zone", "db")
		h.run("telugu dogri")
	case 2:
		h.export()
	case 3: // a zone that is cut short
		h.publish(h.zone[:len(h.zone)/3], nil)
	case 4:
		h.publish(sortedWhere(slices.Concat(h.zone, h.someNames(0.3)), func(string) bool { return true }), h.orphans)
	default:
		h.publish(h.someNames(0.6), h.someNames(0.1))
	}
	h.AwaitSerial(h.serial)
}

// answers holds, for each way of asking, the labels that are denied or withheld.
func (h *history) answers() map[string][]string {
	inZone := h.inZone()
	mentioned := func(text, before, after string) []string {
		return sortedWhere(modelNames, func(label string) bool {
			return strings.Contains(text, before+dnsname.TrimDot(rig.ASCII(label+".भारत"))+after)
		})
	}
	missingFrom := func(text string) []string {
		kept := mentioned(text, "", ".\t")
		return sortedWhere(inZone, func(label string) bool { return !slices.Contains(kept, label) })
	}
	// The transfer comes first, since it waits until the server has seen every change.
	answers := map[string][]string{"transfer": missingFrom(fmt.Sprint(rig.AXFR(h.Peer, nil)))}
	answers["export withheld FILE"] = mentioned("\n"+h.command(0, "export", "withheld", "db"), "\n", "\n")
	answers["export withheld"] = mentioned("\n"+h.command(0, "export", "withheld"), "\n", "\n")

	checked := h.command(1, append([]string{"check", "--json"}, underBharat(modelNames)...)...)
	answers["check"] = sortedWhere(modelNames, func(label string) bool {
		return regexp.MustCompile(`"unicode":"` + label + `\.भारत","verdict":"(invalid|blocked)".*"registered":true`).MatchString(checked)
	})
	audited := h.command(1, "audit", "--json")
	answers["audit"] = sortedWhere(modelNames, func(label string) bool {
		ascii := dnsname.TrimDot(rig.ASCII(label))
		return strings.Contains(audited, `"junior":"`+ascii+`"`) || strings.Contains(audited, `"kind":"invalid","ascii":"`+ascii+`.`)
	})
	answers["queries"] = sortedWhere(h.registered(), func(label string) bool { return rig.RuleOf(h.Ask(rig.ASCII(label+".भारत"))) != "valid" })
	answers["export zone"] = missingFrom(h.command(0, "export", "zone", "db"))
	return answers
}

func (h *history) registered() []string {
	if strings.Contains(h.settings, "registered") {
		return h.registry.names()
	}
	return h.inZone()
}

// expected gives the model's answer. With only a ledger, whose rules have a model
// of their own, all that is asked is that every answer is that of the transfer.
func (h *history) expected(question string, transfer []string) []string {
	ofTheZone := question == "transfer" || question == "export zone" || strings.HasPrefix(question, "export withheld")
	switch {
	case strings.Contains(h.settings, "seniority") && question == "export withheld":
		return h.registry.withheld(slices.Concat(h.inZone(), h.registry.names()))
	case strings.Contains(h.settings, "seniority") && ofTheZone:
		return h.registry.withheld(h.inZone())
	case strings.Contains(h.settings, "registered") && ofTheZone:
		return h.registry.only(h.inZone()).withheld(h.inZone())
	case h.settings == "ledger LEDGER":
		return transfer
	}
	return h.registry.withheld(h.registered())
}

func TestEveryWayOfAskingGivesOneAnswer(t *testing.T) {
	for i, settings := range []string{"seniority export", "seniority export\nledger LEDGER", "seniority export\nregistered export", "registered export", "ledger LEDGER"} {
		t.Run(strings.ReplaceAll(settings, "\n", ", "), func(t *testing.T) {
			t.Parallel()
			h := &history{Server: rig.NewServer(t, t.TempDir()), t: t, random: rand.New(rand.NewPCG(16, uint64(i))), settings: settings}
			h.export()
			h.publish(h.someNames(0.3), nil)
			h.run("telugu dogri")
			juniors := 0
			for step := range 24 {
				answers := h.answers()
				for question, got := range answers {
					if want := h.expected(question, answers["transfer"]); !slices.Equal(got, want) {
						t.Errorf("step %d, %s: got %v, want %v", step, question, got, want)
					}
				}
				if t.Failed() {
					t.Fatalf("the zone has %v, and the export:\n%s", h.inZone(), h.registry.table())
				}
				juniors += len(sortedWhere(answers["transfer"], isValid))
				h.step()
			}
			if juniors == 0 {
				t.Error("no step had a junior")
			}
		})
	}
}
