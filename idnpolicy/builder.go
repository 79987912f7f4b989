package idnpolicy

import (
	"errors"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/lookalike"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

const maxLabels = 20_000_000

// ErrTooManyLabels is what [Builder.Add] returns when the registry is full.
var ErrTooManyLabels = errors.New("over the limit of 20 million labels a zone")

// A Builder collects the labels registered under one zone. Get one from
// [NewBuilder]. It is not safe for concurrent use.
type Builder struct {
	registry *Registry
	work     workspace
}

// NewBuilder starts a registry that judges by the given policies.
func NewBuilder(policies ...*Policy) *Builder {
	return &Builder{registry: newRegistry(slices.Clone(policies))}
}

func newRegistry(policies []*Policy) *Registry {
	r := &Registry{policies: policies, labels: labelset.New()}
	for _, p := range policies {
		r.indexes = append(r.indexes, lookalike.NewIndex(p.inside().Matcher(), r.codePoints))
	}
	return r
}

// Add registers an A-label or a U-label, and reports whether it is new. The
// reference is any number of the caller's, such as a line or a row's key, and
// comes back in a [Collision].
//
// An invalid label gets an [*Error]. It still counts as registered if it has an
// ASCII form of at most 255 octets, but it stays invalid and blocks nothing. The
// only other error is [ErrTooManyLabels].
func (b *Builder) Add(label string, reference int64) (isNew bool, err error) {
	r := b.registry
	ascii, malformed := b.work.toASCII(label)
	if malformed != nil {
		return true, malformed
	}
	entry, again := r.labels.Find(ascii)
	switch {
	case again && r.labels.Has(entry, valid):
		return false, nil
	case again || len(ascii) == 0 || len(ascii) > labelset.MaxLength:
		return !again, Check(label, r.policies...)
	case r.labels.Len() == maxLabels || r.labels.Full():
		return true, ErrTooManyLabels
	}
	return true, b.settle(r.labels.Add(ascii, reference))
}

// settle judges a new entry, and puts it where the search for variants looks.
func (b *Builder) settle(entry labelset.Entry) error {
	r := b.registry
	codePoints, malformed := decode(b.work.codePoints[:], r.labels.Label(entry))
	if malformed != nil {
		return malformed
	}
	var refusal refusal
	for i, p := range r.policies {
		result := p.inside().Engine().Check(codePoints)
		if result.Fault != nil {
			refusal.consider(p, result)
			continue
		}
		r.labels.Mark(entry, valid)
		if result.Varies {
			r.indexes[i].Add(codePoints, entry)
		}
	}
	if r.labels.Has(entry, valid) {
		return nil
	}
	return refusal.explain(codePoints)
}

// Build returns the registry of the labels added so far, and empties the builder.
func (b *Builder) Build() *Registry {
	r := b.registry
	b.registry = newRegistry(r.policies)
	r.labels.Trim()
	for _, index := range r.indexes {
		index.Seal(func(entry labelset.Entry) { r.labels.Mark(entry, mayCollide) })
	}
	return r
}
