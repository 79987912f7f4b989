package ucd

import (
	"strings"
	"testing"
	"unicode"

	"golang.org/x/text/unicode/bidi"
	"golang.org/x/text/unicode/norm"
)

func TestAllTablesHaveOneVersion(t *testing.T) {
	if header, _, _ := strings.Cut(generated, "\n"); !strings.Contains(header, " "+Version+".") {
		t.Errorf("Version is %s, but properties.txt starts with %q", Version, header)
	}
	for owner, version := range map[string]string{"unicode": unicode.Version, "norm": norm.Version, "bidi": bidi.UnicodeVersion} {
		if version != Version {
			t.Errorf("package %s has Unicode %s and ours is %s, so rulesets cannot use the newer characters; "+
				"run go generate with the newer database, and change Version", owner, version, Version)
		}
	}
}

func TestAssigned(t *testing.T) {
	// U+11F00 came with Unicode 15, and U+105C0 with 16.
	for r, want := range map[rune]bool{'क': true, 0x11F00: true, 0x105C0: false, 0x0C0D: false} {
		if Assigned(r) != want {
			t.Errorf("%U: got %t", r, !want)
		}
	}
}
