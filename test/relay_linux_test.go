package test

import (
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// A limit on the size of files stands in for a full disk, which only root could make.
func TestTheRelayOutlastsAFullDisk(t *testing.T) {
	t.Parallel() // it waits for retries
	p, names := newPipeline(t), append(manyNames(2000), pata, patta)
	p.primary.StartZone(rig.Knot(), rig.Zone{Text: rig.ZoneFile(bharat, names...), Key: p.up})
	r := p.newRelay(p.primary.Peer).start()
	secondary := newStrictSecondary(r)
	limit := func(size uint64) {
		rig.Must(t, unix.Prlimit(r.Cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: size, Max: unix.RLIM_INFINITY}, nil))
	}
	for i, tc := range []struct {
		room   int
		change func()
	}{
		{12 << 10, func() { r.pause(true) }}, // only the log and the store's first pages can be written
		{len(testenv.Read(t, r.storeFile())), func() { p.primary.Publish(9, rig.ZoneFileAt(9, bharat, names...)+bulk("a")) }},
	} {
		errors := strings.Count(r.Log(), "file too large")
		limit(uint64(tc.room))
		tc.change()
		r.AwaitLog("file too large", errors+1)
		secondary.expectNoChange()
		r.AwaitMetric(1, "coredns_idnpolicy_reload_failing")
		if i == 0 {
			limit(unix.RLIM_INFINITY)
		} else {
			r.Kill() // what the failed write left behind must do no harm
			r.start()
		}
		want := r.awaitExact()
		rig.Must(t, secondary.refresh())
		if difference := secondary.difference(want); difference != "" {
			t.Fatalf("the secondary\n%s", difference)
		}
		r.AwaitMetric(0, "coredns_idnpolicy_reload_failing")
	}
}
