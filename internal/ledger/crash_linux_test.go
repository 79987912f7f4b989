package ledger

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const childLedger, pairs = "IDNPOLICY_TEST_LEDGER", 12

func pair(n int) (senior, junior string) {
	return ascii("पता" + strconv.Itoa(n)), ascii("पत्ता" + strconv.Itoa(n))
}

// arrivals is the zone after some steps: a senior comes in one, its junior in the
// next. Other labels come and go, so that the file is rewritten often.
func arrivals(steps int) (labels []string) {
	for step := range min(steps, 2*pairs) {
		senior, junior := pair(step / 2)
		labels = append(labels, []string{senior, junior}[step%2])
	}
	for i := range 100 {
		labels = append(labels, fmt.Sprintf("filler-%d-%d", steps%2, i))
	}
	return labels
}

// writeUntilKilled prints the number of each step whose verdicts it has.
func writeUntilKilled(t *testing.T, path string) {
	l := open(t, path)
	for step := 0; step < 10_000; step++ {
		l.Record(zone, registry(arrivals(step)...), start)
		fmt.Println(step)
		must(t, l.Save())
	}
}

func TestKillAtRandomMoments(t *testing.T) {
	if path := os.Getenv(childLedger); path != "" {
		writeUntilKilled(t, path)
		return
	}
	random := rand.New(rand.NewPCG(10, 0))
	for run := range 100 {
		path := newPath(t)
		done := killWriter(t, path, random.IntN(pairs), time.Duration(random.IntN(3000))*time.Microsecond)
		l := open(t, path)
		var seniors, juniors []string
		want := Juniors{}
		for n := range min((done+1)/2, pairs) {
			senior, junior := pair(n)
			if seniors, juniors = append(seniors, senior), append(juniors, junior); 2*n+2 <= done {
				want[junior] = senior
			}
		}
		got := l.Preview(zone, registry(arrivals(done)...), start)
		expect(t, fmt.Sprintf("run %d, killed after step %d", run, done), got, want)
		// The worst restart for a senior: it is on hold, and comes back after its look-alike.
		l.Record(zone, registry(juniors...), start)
		expect(t, fmt.Sprintf("run %d, as the seniors return", run), l.Record(zone, registry(append(seniors, juniors...)...), start), nil)
		must(t, l.Close())
	}
}

// killWriter kills a writer a while after some step, and returns the last that it printed.
func killWriter(t *testing.T, path string, step int, delay time.Duration) (done int) {
	child := exec.Command(os.Args[0], "-test.run=^TestKillAtRandomMoments$")
	child.Env = append(os.Environ(), childLedger+"="+path)
	out, err := child.StdoutPipe()
	must(t, errors.Join(err, child.Start()))
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if done, err = strconv.Atoi(lines.Text()); err != nil {
			t.Errorf("the writer said: %s", lines.Text())
		} else if done == step {
			if _, err := Open(path); !errors.Is(err, ErrInUse) {
				t.Errorf("a second process got %v", err)
			}
			time.Sleep(delay)
			must(t, child.Process.Kill())
		}
	}
	if child.Wait() == nil {
		t.Fatal("the writer ended before it was killed")
	}
	return done
}

// ranInChild runs a test again in a process of its own, unless this is that
// process. A limit on file sizes would also hit the files of "go test".
func ranInChild(t *testing.T) bool {
	if os.Getenv(childLedger) != "" {
		return false
	}
	child := exec.Command(os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), childLedger+"=own")
	if out, err := child.CombinedOutput(); err != nil || !strings.Contains(string(out), "--- PASS") {
		t.Errorf("%v:\n%s", err, out)
	}
	return true
}

// fillDisk lets no file grow more than a few octets beyond the size of this one.
func fillDisk(t *testing.T, path string) (free func()) {
	var old syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &old))
	full := old
	full.Cur = uint64(len(testenv.Read(t, path)) + 20)
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &full))
	free = func() { must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &old)) }
	t.Cleanup(free)
	return free
}

// failToSave records loads on a full disk, and leaves the disk full.
func failToSave(t *testing.T, loads ...*idnpolicy.Registry) (l *Ledger, path string, free func()) {
	path = newPath(t)
	l = open(t, path)
	l.Record(zone, registry(kitab), start)
	before := testenv.Read(t, path)
	free = fillDisk(t, path)
	for _, r := range loads {
		l.Record(zone, r, start)
		if err := l.Save(); !errors.Is(err, syscall.EFBIG) || testenv.Read(t, path) != before {
			t.Fatalf("Save returned %v, and left:\n%s", err, testenv.Read(t, path))
		}
	}
	return l, path, free
}

func TestSaveIsRetriedAfterAFullDisk(t *testing.T) {
	if ranInChild(t) {
		return
	}
	var many []string // enough to need a rewrite
	for i := range maxPending / 250 {
		many = append(many, strings.Repeat("x", 240)+strconv.Itoa(i))
	}
	for _, others := range [][]string{nil, many} {
		l, path, free := failToSave(t, registry(append(others, kitab, pata)...), registry(kitab, pata, patta))
		free()
		must(t, l.Save())
		l.Abandon()
		l = open(t, path)
		expect(t, "after a restart", l.Record(zone, registry(kitab, kittab, pata, patta), start), Juniors{patta: pata, kittab: kitab})
	}
}

func TestLostLoadsTurnNoSeniorJunior(t *testing.T) {
	if ranInChild(t) {
		return
	}
	// In the lost loads kittab comes while kitab is on hold, and pata before patta.
	l, path, free := failToSave(t, registry(kittab, pata), registry(kitab, kittab, pata, patta))
	if l.Close() == nil {
		t.Error("Close reported no failure")
	}
	free()
	l = open(t, path)
	if !l.Lost() {
		t.Error("the loss went unnoticed")
	}
	must(t, l.Close()) // the doubt must outlive the mark
	l = open(t, path)
	expect(t, "the first load", l.Record(zone, registry(kitab, kittab, patta), start), nil)
	must(t, l.Close())
	l = open(t, path)
	senior, junior := pair(1)
	labels := []string{kitab, kittab, patta, pata, senior}
	expect(t, "the senior returns from a hold", l.Record(zone, registry(labels...), start), nil)
	for n := range 92 {
		l.Record(zone, registry(labels...), start.Add(days(n)))
	}
	expect(t, "after the doubt", l.Record(zone, registry(append(labels, junior)...), start.Add(days(92))), Juniors{junior: senior})
}

func TestAbandonedLoadLeavesNoDoubt(t *testing.T) {
	if ranInChild(t) {
		return
	}
	l, path, free := failToSave(t, registry(kitab, kittab))
	l.Abandon()
	free()
	expect(t, "the next run", open(t, path).Record(zone, registry(kitab, kittab), start), Juniors{kittab: kitab})
}
