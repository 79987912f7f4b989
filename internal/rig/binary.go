//go:build unix

package rig

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// upToDate holds the paths that this test binary has built.
var upToDate sync.Map

// Binary builds cmd/NAME and returns its path. Under -race, it has the race detector
// too. It stays in the user's cache directory, so that the next run need not link it.
func Binary(tb testing.TB, name string, tags ...string) string {
	tb.Helper()
	flags := []string{"-buildvcs=false", "-tags=" + strings.Join(tags, ",")}
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		flags = append(flags, "-race")
	}
	cache, err := os.UserCacheDir()
	Must(tb, err)
	dir := filepath.Join(cache, "idnpolicy-test", fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, testenv.Root(), flags))))
	path := filepath.Join(dir, name)
	if _, ok := upToDate.Load(path); ok {
		return path
	}

	Must(tb, os.MkdirAll(dir, 0o755))
	lock, err := os.Create(path + ".lock")
	Must(tb, err)
	defer lock.Close()
	Must(tb, syscall.Flock(int(lock.Fd()), syscall.LOCK_EX))
	dependOnSources(tb)
	Run(tb, testenv.Root(), "go", slices.Concat([]string{"build", "-o", path}, flags, []string{"./cmd/" + name})...)
	upToDate.Store(path, true)
	return path
}

// dependOnSources looks at every file, because go test caches a result until a file
// that the test itself looked at changes.
func dependOnSources(tb testing.TB) {
	tb.Helper()
	Must(tb, filepath.WalkDir(testenv.Root(), func(source string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		_, _ = os.Stat(source)
		return err
	}))
}
