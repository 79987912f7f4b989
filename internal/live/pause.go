package live

import (
	"context"
	"fmt"
	"path/filepath"
	"sync"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/watch"
)

const pauseInterval = 100 * time.Millisecond

// A pauseFile follows the file of pause_file. It has a goroutine of its own, so
// that no load can hold up the emergency stop.
type pauseFile struct {
	settings  *config.Settings
	publisher *publisher
	log       Logger

	mu     sync.Mutex
	paused bool
	health health
}

func (p *pauseFile) load() error {
	exists, err := watch.Exists(p.settings.PauseFile)
	if err != nil {
		return fmt.Errorf("cannot tell whether the pause_file exists: %w; the server's user must be able to enter its directory", err)
	}
	if exists == p.paused {
		return nil
	}
	p.paused = exists
	p.publisher.amend(func(rules *judge.Rules, _ *revision) { rules.Paused = exists })

	where, path := dnsname.DescribeAll(p.settings.Zones), dnsname.Visible(p.settings.PauseFile)
	if exists {
		p.log.Warningf("Enforcement is paused for %s, because %s exists. Violations are only logged%s", where, path, signerNote(p.settings))
	} else {
		p.log.Infof("Enforcement has resumed for %s, because %s is gone%s", where, path, signerNote(p.settings))
	}
	return nil
}

// warnOfNoDirectory catches a slip that would have a trial enforce at once.
func (p *pauseFile) warnOfNoDirectory() {
	directory := filepath.Dir(p.settings.PauseFile)
	if exists, _ := watch.Exists(directory); !exists && p.settings.PauseFile != "" {
		p.log.Warningf("Enforcement is not paused, because the directory %s of the pause_file does not exist. Create it, or correct the path",
			dnsname.Visible(directory))
	}
}

func (p *pauseFile) check(ctx context.Context) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.health.report(ctx, p.load())
}

// signerNote ends a log line about a change that alters what a transfer withholds.
func signerNote(s *config.Settings) string {
	if s.Transfers != config.TransfersFilter || s.Relay != "" {
		return ""
	}
	return ". The signer gets this change with the next serial, or when you tell it to transfer the zone again"
}
