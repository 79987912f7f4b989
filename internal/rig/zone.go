//go:build unix

package rig

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// The zone and the names that most tests use.
const (
	Bharat = "xn--h2brj9c."

	Registered = "xn--11b4aya5ed." + Bharat    // किताब
	Variant    = "xn--11b4aa6a3fd3h." + Bharat // कित्ताब
	Invalid    = "xn--11b7f." + Bharat         // िक, by the rule "sign"
)

// ASCII returns the canonical form of a name.
func ASCII(name string) string {
	canonical, _ := dnsname.Parse(name)
	return canonical
}

// ZoneFile returns a zone with serial 1, in which each of the names is delegated.
func ZoneFile(origin string, names ...string) string { return ZoneFileAt(1, origin, names...) }

// ZoneFileAt is ZoneFile with another serial.
func ZoneFileAt(serial uint32, origin string, names ...string) string {
	var zone strings.Builder
	fmt.Fprintf(&zone, "$ORIGIN %s\n$TTL 3600\n@ SOA ns.example. hostmaster.example. %d 7200 900 1209600 300\n@ NS ns.example.\n", origin, serial)
	for _, name := range names {
		fmt.Fprintf(&zone, "%s NS ns.example.\n", ASCII(name))
	}
	return zone.String()
}

// Files maps names to contents.
type Files map[string]string

// Write puts the files in a new directory.
func (f Files) Write(tb testing.TB) (dir string) {
	tb.Helper()
	dir = tb.TempDir()
	for name, content := range f {
		testenv.Write(tb, filepath.Join(dir, name), content)
	}
	return dir
}

// ExampleDir returns a new directory with a copy of example/ in it.
func ExampleDir(tb testing.TB) string {
	tb.Helper()
	dir := tb.TempDir()
	Must(tb, os.CopyFS(filepath.Join(dir, "example"), os.DirFS(filepath.Join(testenv.Root(), "example"))))
	return dir
}
