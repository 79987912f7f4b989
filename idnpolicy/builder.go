package idnpolicy

import (
	"errors"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/lookalike"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

const maxLabels = 20_000_000

// ErrTooManyLabels is what [Builder.Add] returns when the registry is full.
var ErrTooManyLabels = errors.New("over the limit of 20 million labels a zone")

// A Builder collects the labels registered under one zone. Get one from
// [NewBuilder] or [Registry.Edit]. It is not safe for concurrent use.
type Builder struct {
	// registry has the labels so far. It gets its indexes from Build.
	registry *Registry
	edits    []lookalike.Edit // one for each policy
	// editing is set if the builder came from Edit.
	editing bool
	work    workspace
}

// NewBuilder starts a registry that judges by the given policies.
func NewBuilder(policies ...*Policy) *Builder {
	b := new(Builder)
	b.startFrom(newRegistry(slices.Clone(policies)))
	return b
}

func (b *Builder) startFrom(r *Registry) {
	b.registry = &Registry{policies: r.policies, labels: r.labels.Fork(), seniors: r.seniors.fork()}
	b.edits = make([]lookalike.Edit, len(r.indexes))
	for i, index := range r.indexes {
		b.edits[i] = index.Edit()
	}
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
	case again && r.labels.Flags(entry)&valid != 0:
		return false, nil
	case again || len(ascii) == 0 || len(ascii) > labelset.MaxLength:
		return !again, Check(label, r.policies...)
	case r.labels.Len() == maxLabels || r.labels.Full():
		return true, ErrTooManyLabels
	}
	return true, b.judgeEntry(r.labels.Add(ascii, reference))
}

// judgeEntry judges a new entry, and puts it where the search for variants looks.
func (b *Builder) judgeEntry(entry labelset.Entry) error {
	r := b.registry
	codePoints, err := decode(b.work.codePoints[:], r.labels.Label(entry))
	if err != nil {
		return err
	}
	first, accepted, err := firstToAccept(codePoints, r.policies)
	if err != nil {
		return err
	}
	r.labels.SetFlags(entry, valid)
	for i, p := range r.policies {
		var result engine.Result
		if i == first {
			result = accepted
		} else {
			result = p.inside().Engine().Check(codePoints)
		}
		b.edits[i].Add(codePoints, entry, result)
	}
	return nil
}

// Remove takes an A-label or a U-label out, and reports whether it was registered.
// The label loses its own senior. Labels that have it as their senior keep that.
func (b *Builder) Remove(label string) bool {
	r := b.registry
	entry, found := r.find(label, &b.work)
	if !found {
		return false
	}
	b.setSenior(entry, "")
	if r.labels.Flags(entry)&valid != 0 {
		codePoints := r.codePoints(b.work.codePoints[:], entry)
		for i := range b.edits {
			b.edits[i].Remove(codePoints, entry)
		}
	}
	r.labels.Remove(entry)
	return true
}

// SetSenior marks a registered label as a look-alike of an older one, its senior.
// [Registry.Check] then refuses it with RuleCollision, and names the senior in
// BlockedBy. An empty senior releases the label. Both are A-labels or U-labels.
//
// The caller decides who is senior, and when that ends: the registry checks
// neither. Nothing happens if label is not registered, if one of the two is
// invalid, or if both are the same label.
func (b *Builder) SetSenior(label, senior string) {
	entry, found := b.registry.find(label, &b.work)
	if !found || senior != "" && Check(senior, b.registry.policies...) != nil {
		return
	}
	if ascii, _ := b.work.toASCII(senior); !slices.Equal(ascii, b.registry.labels.Label(entry)) {
		b.setSenior(entry, string(ascii))
	}
}

func (b *Builder) setSenior(entry labelset.Entry, senior string) {
	r := b.registry
	if r.labels.Flags(entry)&valid == 0 || r.seniors.of(r.labels.Label(entry)) == senior {
		return
	}
	r.seniors.set(r.labels.Label(entry), senior)
	if senior == "" {
		r.labels.SetFlags(entry, valid)
	} else {
		r.labels.SetFlags(entry, valid|junior)
	}
}

// Build returns the registry of the labels so far. A builder from [NewBuilder] is
// then empty again. One from [Registry.Edit] goes on from the new registry.
func (b *Builder) Build() *Registry {
	r := b.registry
	r.decoder = r.codePoints
	for i := range b.edits {
		r.indexes = append(r.indexes, b.edits[i].Apply(r.decoder))
	}
	if r.labels.Wasteful() {
		compacted, moved := r.labels.Compacted()
		r.labels = compacted
		for i, index := range r.indexes {
			r.indexes[i] = index.Renumbered(moved)
		}
	}
	if b.editing {
		b.startFrom(r)
	} else {
		b.startFrom(newRegistry(r.policies))
	}
	return r
}
