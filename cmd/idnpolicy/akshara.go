package main

import "github.com/corednsidnpolicy/coredns-idnpolicy/internal/explain"

// An akshara is a syllable as it is shown.
type akshara struct {
	text    string
	differs bool
}

// compareAksharas splits variant, and marks where it differs from original.
func compareAksharas(original, variant string) []akshara {
	var aksharas []akshara
	for _, a := range explain.Compare(original, variant) {
		aksharas = append(aksharas, akshara{a.Text, a.Marked})
	}
	return aksharas
}
