package main

import (
	"os/exec"
	"testing"
	"time"
)

// inOrder has releases from the oldest to the newest, one second apart.
var inOrder = []struct{ release, want string }{
	{"f4676aa", "0~20260101000000.f4676aa"},
	{"2467611", "0~20260101000001.2467611"},
	{"0a2d8f3-dirty", "0~20260101000002.0a2d8f3.dirty"},
	{"v0.1.0", "0.1.0"},
	{"v1.0.0-rc.1", "1.0.0~rc.1"},
	{"v1.0.0-rc.1-2-gabc1234", "1.0.0~rc.1+2.gabc1234"},
	{"1.0.0", "1.0.0"},
	{"v1.0.0-9-gfbc1234", "1.0.0+9.gfbc1234"},
	{"v1.0.0-10-gabc1234-dirty", "1.0.0+10.gabc1234.dirty"},
	{"v1.0.1", "1.0.1"},
	{"v1.0.1-dirty", "1.0.1+dirty"},
	{"v2", "2"},
}

func TestDebianVersion(t *testing.T) {
	for i, c := range inOrder {
		if got := debianVersion(c.release, time.Date(2026, 1, 1, 0, 0, i, 0, time.UTC)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.release, got, c.want)
		}
	}
}

func TestDpkgSortsTheVersionsInOrder(t *testing.T) {
	dpkg, err := exec.LookPath("dpkg")
	if err != nil {
		t.Skip("needs dpkg")
	}
	for i, newer := range inOrder[1:] {
		older := inOrder[i]
		if out, err := exec.Command(dpkg, "--compare-versions", older.want, "lt", newer.want).CombinedOutput(); err != nil || len(out) > 0 {
			t.Errorf("%s is not before %s: %v %s", older.want, newer.want, err, out)
		}
	}
}
