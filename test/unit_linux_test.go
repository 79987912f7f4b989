package test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestTheSystemdUnitVerifies(t *testing.T) {
	const name = "coredns-idnpolicy.service"
	unit := strings.Replace(testenv.Read(t, filepath.Join(testenv.Root(), "packaging", name)), "/usr/local/bin/coredns", rig.Binary(t, "coredns"), 1)
	// An unknown key is only a warning, so any word about our unit counts.
	if out := rig.Run(t, rig.Files{name: unit}.Write(t), testenv.Program(t, "systemd-analyze"), "verify", "./"+name); strings.Contains(out, name) {
		t.Error(out)
	}
}
