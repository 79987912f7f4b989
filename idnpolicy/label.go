package idnpolicy

import (
	"bytes"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/lookalike"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/punycode"
)

const acePrefix = "xn--"

var (
	notASCII     = &engine.Fault{Rule: string(RulePunycode), Reason: "octets above 0x7F where an A-label (xn--) belongs"}
	notUTF8      = &engine.Fault{Rule: string(RulePunycode), Reason: "neither an A-label nor UTF-8"}
	undecodable  = &engine.Fault{Rule: string(RulePunycode), Reason: "what follows xn-- does not decode"}
	nothingCoded = &engine.Fault{Rule: string(RulePunycode), Reason: "what follows xn-- holds nothing beyond ASCII"}
	dotInLabel   = &engine.Fault{Rule: string(RuleRepertoire), Reason: "dot", Remedy: "give one label, not a name"}
	emptyLabel   = &engine.Fault{Rule: string(RuleLength), Reason: "the label is empty"}
	longLabel    = &engine.Fault{Rule: string(RuleLength), Reason: "the label is over 63 octets in its ASCII form"}
)

// ToASCII returns the lower-case A-label of a U-label. ASCII input is only
// lowered. It applies no policy, and does not normalize.
//
// A failure is an [*Error]: RulePunycode, RuleLength, or RuleRepertoire for a dot,
// since a label is not a name. With the last two, what the input converts to is
// returned too, if it is under 1,024 octets.
func ToASCII(label string) (string, error) {
	w := getWorkspace()
	defer w.release()
	ascii, err := w.toASCII(label)
	if err != nil {
		return "", err
	}
	codePoints, err := decode(w.codePoints[:], ascii)
	if err != nil && err.Rule == RulePunycode {
		return "", err
	}
	return string(ascii), oneLabel(codePoints, err)
}

// ToUnicode returns the U-label of a label as the DNS carries it: an A-label or
// plain ASCII, in any case. Octets above 0x7F break RulePunycode, even when they
// are UTF-8. It applies no policy, and fails as [ToASCII] does.
func ToUnicode(label string) (string, error) {
	w := getWorkspace()
	defer w.release()
	ascii, ok := lowerASCII(w.ascii[:0], label)
	if !ok {
		return "", newError(notASCII, nil, 0)
	}
	codePoints, err := decode(w.codePoints[:], ascii)
	return string(codePoints), oneLabel(codePoints, err)
}

// oneLabel passes on an error of decode, and catches a name given for a label.
func oneLabel(codePoints []rune, err *Error) error {
	if err != nil {
		return err
	}
	if i := slices.Index(codePoints, '.'); i >= 0 {
		return newError(dotInLabel, codePoints, i+1)
	}
	return nil
}

// A workspace holds the buffers for judging one label. They are pooled because
// whatever is passed to an engine, an interface, cannot stay on the stack.
type workspace struct {
	ascii      [engine.MaxLabel]byte
	codePoints [engine.MaxLabel]rune
	search     lookalike.Scratch
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func getWorkspace() *workspace { return workspaces.Get().(*workspace) }

func (w *workspace) release() { workspaces.Put(w) }

// read returns the code points of an A-label or a U-label.
func (w *workspace) read(label string) ([]rune, *Error) {
	ascii, err := w.toASCII(label)
	if err != nil {
		return nil, err
	}
	return decode(w.codePoints[:], ascii)
}

// toASCII spells a label in lower-case ASCII, which decode has yet to check.
func (w *workspace) toASCII(label string) ([]byte, *Error) {
	if len(label) > punycode.MaxEncodable {
		return nil, newError(longLabel, nil, 0)
	}
	ascii, ok := lowerASCII(w.ascii[:0], label)
	switch {
	case ok:
		return ascii, nil
	case !utf8.ValidString(label):
		return nil, newError(notUTF8, nil, 0)
	case bytes.HasPrefix(ascii, []byte(acePrefix)):
		return nil, newError(notASCII, nil, 0)
	}
	codePoints := w.codePoints[:0]
	for _, r := range label {
		if 'A' <= r && r <= 'Z' {
			r += 'a' - 'A'
		}
		codePoints = append(codePoints, r)
	}
	return appendASCII(w.ascii[:0], codePoints), nil
}

// lowerASCII appends label in lower case. It stops at an octet above 0x7F.
func lowerASCII(dst []byte, label string) (lowered []byte, ok bool) {
	dst = append(dst, label...)
	for i, c := range dst {
		if c >= utf8.RuneSelf {
			return dst[:i], false
		}
		if c-'A' <= 'Z'-'A' {
			dst[i] = c + 'a' - 'A'
		}
	}
	return dst, true
}

func beyondASCII(r rune) bool { return r >= utf8.RuneSelf }

func appendASCII(dst []byte, label []rune) []byte {
	if slices.ContainsFunc(label, beyondASCII) {
		return punycode.Append(append(dst, acePrefix...), label)
	}
	return append(dst, string(label)...)
}

// decode applies the two rules that all policies share to a lower-case ASCII
// label. With RuleLength it still returns the code points.
func decode(buf []rune, ascii []byte) ([]rune, *Error) {
	if len(ascii) == 0 {
		return nil, newError(emptyLabel, nil, 0)
	}
	if len(ascii) > 4*punycode.MaxEncodable {
		return nil, newError(longLabel, nil, 0) // decoding takes quadratic time
	}
	codePoints := buf[:0]
	if encoded, ok := bytes.CutPrefix(ascii, []byte(acePrefix)); ok {
		if codePoints, ok = punycode.Decode(buf, encoded); !ok {
			return nil, newError(undecodable, nil, 0)
		}
		if !slices.ContainsFunc(codePoints, beyondASCII) {
			return nil, newError(nothingCoded, nil, 0)
		}
	} else {
		for _, c := range ascii {
			codePoints = append(codePoints, rune(c))
		}
	}
	if len(ascii) > engine.MaxLabel {
		return codePoints, newError(longLabel, nil, 0)
	}
	return codePoints, nil
}
