// Package version says which idnpolicy a binary holds.
package version

import (
	"runtime/debug"
	"strings"
)

const module = "github.com/corednsidnpolicy/coredns-idnpolicy"

// release is set by the linker in release builds.
var release string

// String returns the release, or else what the Go toolchain recorded, whether
// this module is the main one or a dependency of another CoreDNS.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module && m.Replace == nil && strings.HasPrefix(m.Version, "v") {
				return m.Version
			}
		}
	}
	return "devel"
}
