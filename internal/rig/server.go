//go:build unix

package rig

import (
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// A Server is our CoreDNS. In its Corefile, {port} is its port, and {metrics},
// {ready} and {pprof} are addresses.
type Server struct {
	*Process
	Peer
	Dir      string
	Corefile string            // the file's name in Dir
	HTTP     map[string]string // the addresses of "metrics", "ready" and "pprof"
}

// InBlock returns a server block on loopback.
func InBlock(zone, lines string) string {
	return zone + ":{port} {\nbind 127.0.0.1\n" + lines + "\n}\n"
}

// Start runs a server with one block for the root, which has these lines.
func Start(tb testing.TB, lines string, f Files, flags ...string) *Server {
	tb.Helper()
	return StartCorefile(tb, InBlock(".", lines), f.Write(tb), flags...)
}

// StartCorefile runs a server in dir.
func StartCorefile(tb testing.TB, corefile, dir string, flags ...string) *Server {
	tb.Helper()
	return NewServer(tb, dir).Start(corefile, flags...)
}

// NewServer chooses a server's addresses, for others that must know them before it starts.
func NewServer(tb testing.TB, dir string) *Server {
	tb.Helper()
	s := &Server{Peer: NewPeer(tb), Dir: dir, HTTP: map[string]string{}}
	s.Corefile = "Corefile." + s.Port
	for _, name := range []string{"metrics", "ready", "pprof"} {
		s.HTTP[name], _ = FreeAddress(tb)
	}
	return s
}

// Start runs a server that is new or stopped, and waits until it listens.
func (s *Server) Start(corefile string, flags ...string) *Server {
	s.t.Helper()
	return s.StartProgram(Binary(s.t, "coredns"), corefile, flags...)
}

// StartProgram is Start with another build of CoreDNS.
func (s *Server) StartProgram(program, corefile string, flags ...string) *Server {
	s.t.Helper()
	s.spawn(program, corefile, flags)
	s.AwaitLog("CoreDNS-", 1)
	return s
}

// Spawn is Start, but does not wait.
func (s *Server) Spawn(corefile string) {
	s.t.Helper()
	s.spawn(Binary(s.t, "coredns"), corefile, nil)
}

func (s *Server) spawn(program, corefile string, flags []string) {
	s.t.Helper()
	s.Replace(s.Corefile, s.Expand(corefile))
	s.Process = Spawn(s.t, s.Dir, program, append([]string{"-conf", s.Corefile}, flags...)...)
}

// FailToStart returns the log of a server that must refuse its Corefile.
func FailToStart(tb testing.TB, corefile, dir string) string {
	tb.Helper()
	s := NewServer(tb, dir)
	s.Spawn(corefile)
	Eventually(tb, "the server to exit", func() bool {
		if strings.Contains(s.Log(), "CoreDNS-") {
			tb.Fatalf("the server started with\n%s", corefile)
		}
		return s.Exited()
	})
	return s.Log()
}

// Expand puts the server's addresses into a Corefile.
func (s *Server) Expand(corefile string) string {
	return strings.NewReplacer("{port}", s.Port, "{metrics}", s.HTTP["metrics"], "{ready}", s.HTTP["ready"], "{pprof}", s.HTTP["pprof"]).Replace(corefile)
}

// Replace swaps or creates a file in the server's directory, in one step.
func (s *Server) Replace(name, content string) {
	s.t.Helper()
	testenv.Replace(s.t, filepath.Join(s.Dir, name), content)
}

// ReloadCorefile sends USR1, and reports whether the server took the new Corefile.
func (s *Server) ReloadCorefile(corefile string) bool {
	s.t.Helper()
	const succeeded, failed = "Reloading complete", "[ERROR] SIGUSR1"
	before := len(s.Log())
	s.Replace(s.Corefile, s.Expand(corefile))
	s.BeginReload()
	var since string
	Eventually(s.t, "the reload", func() bool {
		since = s.Log()[before:]
		return strings.Contains(since, succeeded) || strings.Contains(since, failed)
	})
	return strings.Contains(since, succeeded)
}

// BeginReload sends SIGUSR1 until the server has noticed. One that comes right after
// start-up can be lost, because Caddy asks for signals in a goroutine of its own.
func (s *Server) BeginReload() {
	s.t.Helper()
	before := len(s.Log())
	var sent time.Time
	Eventually(s.t, "SIGUSR1 to be noticed", func() bool {
		if strings.Contains(s.Log()[before:], "SIGUSR1: Reloading") {
			return true
		}
		if time.Since(sent) > 10*time.Second {
			Must(s.t, s.Cmd.Process.Signal(syscall.SIGUSR1))
			sent = time.Now()
		}
		return false
	})
}

// Get fetches a path from one of the addresses in HTTP.
func (s *Server) Get(endpoint, path string) (status int, body string) {
	s.t.Helper()
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: time.Minute}
	response, err := client.Get("http://" + s.HTTP[endpoint] + path)
	Must(s.t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	Must(s.t, err)
	return response.StatusCode, string(content)
}

// Ready reports what the ready plugin says.
func (s *Server) Ready() bool {
	s.t.Helper()
	status, _ := s.Get("ready", "/ready")
	return status == http.StatusOK
}

// Metric sums the series whose lines have all the parts in them, and counts them.
func (s *Server) Metric(parts ...string) (sum float64, series int) {
	s.t.Helper()
	status, body := s.Get("metrics", "/metrics")
	if status != http.StatusOK {
		s.t.Fatalf("the scrape failed: %s", body)
	}
lines:
	for line := range strings.Lines(body) {
		for _, part := range parts {
			if line[0] == '#' || !strings.Contains(line, part) {
				continue lines
			}
		}
		value, _ := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndex(line, " "):]), 64)
		sum, series = sum+value, series+1
	}
	return sum, series
}

// ExpectMetric checks the sum that Metric gives.
func (s *Server) ExpectMetric(want float64, parts ...string) {
	s.t.Helper()
	if got, series := s.Metric(parts...); got != want || series == 0 {
		s.t.Errorf("%v: got %v in %d series, want %v", parts, got, series, want)
	}
}

// AwaitMetric waits for the sum that Metric gives.
func (s *Server) AwaitMetric(want float64, parts ...string) {
	s.t.Helper()
	Eventually(s.t, fmt.Sprint(parts, " to be ", want), func() bool {
		got, series := s.Metric(parts...)
		return got == want && series > 0
	})
}

// CountViolations returns the violation lines of a log, and the sum of its summaries.
func CountViolations(log string) (lines, suppressed int) {
	for _, match := range regexp.MustCompile(`suppressed=(\d+)`).FindAllStringSubmatch(log, -1) {
		n, _ := strconv.Atoi(match[1])
		suppressed += n
	}
	return strings.Count(log, "plugin/idnpolicy: violation client="), suppressed
}
