package main

import (
	"strings"
	"unicode"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// repair returns the name with common slips mended, if that changes it and it
// then passes. An invisible character in the zone makes another zone, so there
// it is worth a word whatever the verdict on the mended name.
func (s *server) repair(name string, r ruling) string {
	typed := dnsname.Unicode(name)
	mended := strings.Map(dropInvisible, typed)
	if r.Violation != nil {
		mended = strings.Map(mendSlip, mended)
	} else if label := dnsname.UnicodeLabel(r.Label); strings.ContainsFunc(label, dnsname.Invisible) {
		return "" // its policy allows that one
	}
	if mended == typed {
		return ""
	}
	if repaired, again := s.ruleTyped(mended); again.zone != nil && (again.Violation == nil || r.Violation == nil) {
		return repaired
	}
	return ""
}

func dropInvisible(r rune) rune {
	if dnsname.Invisible(r) {
		return -1
	}
	return r
}

func mendSlip(r rune) rune {
	switch {
	case r == '\'' || r == '’' || r == '‘':
		return 'ʼ'
	case unicode.IsDigit(r):
		// Unicode keeps each script's digits in a run of ten, from zero.
		zero := r
		for unicode.IsDigit(zero - 1) {
			zero--
		}
		return '0' + (r-zero)%10
	}
	return r
}
