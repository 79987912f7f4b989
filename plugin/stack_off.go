//go:build idnpolicy_nogrow

package plugin

func growStack(bool) {}
