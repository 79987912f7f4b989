//go:build unix

package test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// A terminal runs the commands of one page in order, as its reader would. Port 1053 is
// the server of Corefile.example, and those of example/deploy/trial move to free ones.
type terminal struct {
	t       *testing.T
	dir     string
	ports   *strings.Replacer
	example *rig.Server
	jobs    []*rig.Process
}

func newTerminal(t *testing.T) *terminal {
	t.Helper()
	var moves []string
	for _, port := range []string{"5301", "5302", "5303", "5304"} {
		_, free := rig.FreeAddress(t)
		moves = append(moves, port, free)
	}
	term := &terminal{t: t, dir: manualDir(t), ports: strings.NewReplacer(moves...)}
	for _, name := range []string{"Corefile", "primary/knot.conf", "signer/knot.conf", "server/knot.conf"} {
		path := filepath.Join(term.dir, "example/deploy/trial", name)
		testenv.Write(t, path, term.ports.Replace(testenv.Read(t, path)))
	}
	return term
}

func (term *terminal) enter(e example) {
	t := term.t
	t.Helper()
	command := term.ports.Replace(e.command)
	program, rest, _ := strings.Cut(command, " ")
	if slices.Contains([]string{"dig", "knotd", "knotc", "dnssec-keygen", "dnssec-signzone"}, program) {
		testenv.Program(t, program)
	}
	if strings.Contains(command, "-p 1053") {
		if term.example == nil {
			term.example = startExample(t, term.dir)
		}
		command = strings.ReplaceAll(command, "-p 1053", "-p "+term.example.Port)
	}
	setPath := "PATH='" + filepath.Dir(rig.Binary(t, "idnpolicy")) + "':$PATH:/usr/sbin; "

	switch {
	case program == "cd" && !strings.Contains(rest, " "):
		term.dir = filepath.Join(term.dir, rest)
	case program == "kill":
		for _, job := range term.jobs {
			job.Stop()
		}
	case strings.HasSuffix(command, " &"):
		rig.Binary(t, "coredns")
		term.jobs = append(term.jobs, rig.Spawn(t, term.dir, "sh", "-c", setPath+"exec "+strings.TrimSuffix(command, " &")))
	default:
		// A server in the background needs a moment, so its reader would ask again.
		for deadline := time.Now().Add(time.Minute); ; time.Sleep(100 * time.Millisecond) {
			got, _ := rig.RunStatus(t, term.dir, "sh", "-c", setPath+command) // findings make it exit with 1
			if e.matches(got) {
				return
			}
			if program != "dig" && program != "grep" || len(term.jobs) == 0 || time.Now().After(deadline) {
				t.Errorf("$ %s\ngot:\n%s\nwant:\n%s", e.command, got, e.want)
				break
			}
		}
		if len(term.jobs) > 0 {
			t.FailNow() // each later step would wait in vain
		}
	}
}
