package idnpolicy

import (
	"iter"
	"math"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

// Variants lists the labels that registering label would block in a zone with
// these policies, as U-labels in code point order. Each is valid under one of the
// policies, which need not be the one that blocks it. For an invalid label it
// returns an [*Error].
//
// It returns at most limit labels, and sets truncated if there may be more. Under
// [Telugu] and [Dogri] a label has at most 124. Under another policy it
// can have millions, and the search also gives up after a time proportional to limit.
func Variants(label string, limit int, policies ...*Policy) (variants []string, truncated bool, err error) {
	if err := Check(label, policies...); err != nil {
		return nil, false, err
	}
	w := getWorkspace()
	defer w.release()
	codePoints, _ := w.read(label)

	const stepsPerVariant, spareVariants = 100, 1000
	limit = min(max(limit, 0), math.MaxInt/stepsPerVariant-spareVariants)
	l := variantLister{policies: policies, label: codePoints, effort: (limit + spareVariants) * stepsPerVariant}
	for _, p := range policies {
		listed := 0
		for variant := range l.under(p) {
			if len(appendASCII(w.ascii[:0], variant)) > engine.MaxLabel {
				continue
			}
			if variant == nil || listed == limit {
				truncated = true
				break
			}
			variants = append(variants, string(variant))
			listed++
		}
	}
	slices.Sort(variants) // UTF-8 sorts as its code points do
	variants = slices.Compact(variants)
	return variants[:min(len(variants), limit)], truncated || len(variants) > limit, nil
}

// A variantLister finds the variants of one label that are valid in a zone.
type variantLister struct {
	policies []*Policy
	label    []rune
	effort   int
}

// under yields the variants that one policy blocks, as Simple.Variants does.
func (l *variantLister) under(p *Policy) iter.Seq[[]rune] {
	e := p.inside().Engine()
	if !e.Check(l.label).Varies {
		return slices.Values([][]rune{})
	}
	var candidates iter.Seq[[]rune]
	switch e := e.(type) {
	case engine.Ruleset:
		candidates = e.Permutations(l.label, l.effort, l.viable)
	case engine.Simple:
		candidates = e.Variants(l.label, l.effort)
	}
	return func(yield func([]rune) bool) {
		for candidate := range candidates {
			if (candidate == nil || l.blocked(candidate, p)) && !yield(candidate) {
				return
			}
		}
	}
}

func (l *variantLister) blocked(candidate []rune, p *Policy) bool {
	_, _, err := firstToAccept(candidate, l.policies)
	return err == nil && p.inside().Matcher().Relation(l.label, candidate) >= p.inside().Threshold()
}

// viable reports whether one policy has all the code points of prefix. Without
// this test, the search would spend its effort on labels that mix scripts.
func (l *variantLister) viable(prefix []rune) bool {
	return slices.ContainsFunc(l.policies, func(p *Policy) bool { return p.inside().Validates() && usesAll(p, prefix) })
}

func usesAll(p *Policy, text []rune) bool {
	e := p.inside().Engine()
	ruleset, isRuleset := e.(engine.Ruleset)
	for i, r := range text {
		if isRuleset && !ruleset.Uses(r) || !isRuleset && e.Check(text[i:i+1]).Fault == engine.NotInRepertoire {
			return false
		}
	}
	return true
}
