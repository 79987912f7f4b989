//go:build unix

package test

import (
	"fmt"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
)

const (
	bharat     = rig.Bharat
	registered = rig.Registered
	variant    = rig.Variant
	invalid    = rig.Invalid
)

// Two pairs of look-alikes. In each, either name blocks the other once it is registered.
const (
	pata, patta = "पता.भारत", "पत्ता.भारत"
	taal, ttaal = "ताल.भारत", "त्ताल.भारत"
)

// manyNames returns n plain names, to make a zone that needs several messages.
func manyNames(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("name-%d.%s", i, bharat)
	}
	return names
}
