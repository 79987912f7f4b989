package bench

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
)

const (
	bharat     = rig.Bharat
	registered = rig.Registered
	variant    = rig.Variant
	invalid    = rig.Invalid
)
