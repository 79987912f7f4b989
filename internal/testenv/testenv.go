// Package testenv gives tests the data and programs that live outside the
// repository. A test that lacks one is skipped, or fails when CI=true.
package testenv

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Root returns the directory that holds go.mod.
func Root() string { return root }

// root is found before any test can change the working directory.
var root = func() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return dir
}()

func missing(tb testing.TB, what string, err error) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("needs %s: %v", what, err)
	}
	tb.Skipf("needs %s: %v", what, err)
}

// Installed returns the path of a file that a Debian package provides.
func Installed(tb testing.TB, path, debianPackage string) string {
	tb.Helper()
	if _, err := os.Stat(path); err != nil {
		missing(tb, "the package "+debianPackage, err)
	}
	return path
}

// Shared returns the path of a file in ../shared, beside the repository.
func Shared(tb testing.TB, name string) string {
	tb.Helper()
	path := filepath.Join(root, "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		missing(tb, "the test data in ../shared", err)
	}
	return path
}

// Program returns the path of an outside program.
func Program(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		// Debian keeps servers off an ordinary user's PATH.
		if path, _ = exec.LookPath(filepath.Join("/usr/sbin", name)); path == "" {
			missing(tb, "the program "+name, err)
		}
	}
	return path
}

// Read returns the content of a file.
func Read(tb testing.TB, path string) string {
	tb.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(content)
}

// Write puts content in a file, with its directories, and returns the path.
func Write(tb testing.TB, path, content string) string {
	tb.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		tb.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		tb.Fatal(err)
	}
	return path
}

// Replace swaps a file's content in one step, by a rename.
func Replace(tb testing.TB, path, content string) {
	tb.Helper()
	if err := os.Rename(Write(tb, path+".new", content), path); err != nil {
		tb.Fatal(err)
	}
}

// Lines returns the lines of a file, which must have some.
func Lines(tb testing.TB, path string) []string {
	tb.Helper()
	content := strings.TrimSuffix(Read(tb, path), "\n")
	if content == "" {
		tb.Fatalf("%s is empty", path)
	}
	return strings.Split(content, "\n")
}

// Rows returns the fields of a tab-separated file in ../shared.
func Rows(tb testing.TB, name string) [][]string {
	tb.Helper()
	var rows [][]string
	for _, line := range Lines(tb, Shared(tb, name)) {
		rows = append(rows, strings.Split(line, "\t"))
	}
	return rows
}

// TeluguWords returns the words of Debian's Telugu spelling dictionary.
func TeluguWords(tb testing.TB) []string {
	tb.Helper()
	return Lines(tb, Installed(tb, "/usr/share/hunspell/te_IN.dic", "hunspell-te"))[1:] // the first line is a count
}

// HindiWords returns the words of Debian's Hindi spelling dictionary.
func HindiWords(tb testing.TB) []string {
	tb.Helper()
	return Lines(tb, Installed(tb, "/usr/share/hunspell/hi_IN.dic", "hunspell-hi"))[1:]
}

// SeedProperties makes rapid's property tests repeat the same cases, unless
// -rapid.seed or -rapid.checks says otherwise. Call it from TestMain.
func SeedProperties(checks string) {
	for name, value := range map[string]string{"rapid.seed": "7940", "rapid.checks": checks, "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}
