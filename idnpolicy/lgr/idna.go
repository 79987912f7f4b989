package lgr

import (
	"slices"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/secure/bidirule"
	"golang.org/x/text/unicode/bidi"
	"golang.org/x/text/unicode/norm"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/ucd"
)

var (
	disallowed  = &engine.Fault{Rule: engine.IDNA, Reason: "is disallowed by IDNA2008", Cites: true}
	outOfPlace  = &engine.Fault{Rule: engine.IDNA, Reason: "lacks the context that IDNA2008 requires", Cites: true}
	strayHyphen = &engine.Fault{Rule: engine.IDNA, Reason: "hyphen first, last, or both third and fourth"}
	leadingMark = &engine.Fault{Rule: engine.IDNA, Reason: "leading combining mark"}
	notNFC      = &engine.Fault{Rule: engine.IDNA, Reason: "the label is not in Normalization Form C"}
	mixedBidi   = &engine.Fault{Rule: engine.IDNA, Reason: "the label breaks the bidi rule of RFC 5893"}
)

// idnaRules applies RFC 5891, section 4.2. x/net/idna follows UTS #46 instead,
// which lets symbols and emoji through, and it does not say where a fault is.
type idnaRules struct {
	disallowed, contextual, marks, rightToLeft codePoints
}

func newIDNARules(alphabet []rune, words int) idnaRules {
	rules := idnaRules{make(codePoints, words), make(codePoints, words), make(codePoints, words), make(codePoints, words)}
	fold := cases.Fold()
	for _, r := range alphabet {
		if contextOf(r) != nil {
			rules.contextual.add(r)
		} else if !protocolValid(r, fold) {
			rules.disallowed.add(r)
		}
		if unicode.IsMark(r) {
			rules.marks.add(r)
		}
		if class := ucd.BidiClass(r); class == bidi.R || class == bidi.AL || class == bidi.AN {
			rules.rightToLeft.add(r)
		}
	}
	return rules
}

// check returns the first fault, with its position if it has one.
func (rules *idnaRules) check(label []rune) (fault *engine.Fault, position int) {
	text, rightToLeft := make([]byte, 0, engine.MaxLabel*utf8.UTFMax), false
	for i, r := range label {
		switch {
		case rules.disallowed.has(r):
			return disallowed, i + 1
		case r == '-' && (i == 0 || i == len(label)-1 || i == 3 && label[2] == '-'):
			return strayHyphen, i + 1
		case i == 0 && rules.marks.has(r):
			return leadingMark, i + 1
		case rules.contextual.has(r) && !contextOf(r)(label[:i], label[i+1:]):
			return outOfPlace, i + 1
		}
		text, rightToLeft = utf8.AppendRune(text, r), rightToLeft || rules.rightToLeft.has(r)
	}
	if norm.NFC.QuickSpan(text) < len(text) && !norm.NFC.IsNormalString(string(text)) {
		return notNFC, 0
	}
	if rightToLeft && !bidirule.Valid(text) {
		return mixedBidi, 0
	}
	return nil, 0
}

var (
	// RFC 5892, section 2.6.
	validByException = []rune{0x00DF, 0x03C2, 0x06FD, 0x06FE, 0x0F0B, 0x3007}
	// Sections 2.6 (exceptions), 2.4 (ignorable blocks) and 2.9 (old Hangul jamo).
	disallowedSpans = []span{
		{0x0640, 0x0640}, {0x07FA, 0x07FA}, {0x302E, 0x302F}, {0x3031, 0x3035}, {0x303B, 0x303B},
		{0x20D0, 0x20FF}, {0x1D100, 0x1D24F},
		{0x1100, 0x11FF}, {0xA960, 0xA97F}, {0xD7B0, 0xD7FF},
	}
)

// protocolValid derives PVALID, as in RFC 5892, section 3.
func protocolValid(r rune, fold cases.Caser) bool {
	switch {
	case r == '-' || slices.Contains(validByException, r):
		return true
	case !ucd.Assigned(r),
		!unicode.In(r, unicode.Ll, unicode.Lu, unicode.Lo, unicode.Nd, unicode.Lm, unicode.Mn, unicode.Mc),
		unicode.In(r, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector),
		slices.ContainsFunc(disallowedSpans, func(sp span) bool { return sp.first <= r && r <= sp.last }):
		return false
	case unicode.Is(unicode.Cherokee, r):
		return unicode.IsUpper(r) // Cherokee folds to upper case, which cases.Fold gets wrong
	}
	return norm.NFKC.String(fold.String(norm.NFKC.String(string(r)))) == string(r)
}

// contextOf returns the rule of RFC 5892, appendix A, for r, or nil if it needs none.
func contextOf(r rune) func(before, after []rune) bool {
	switch {
	case r == 0x200C:
		return func(before, after []rune) bool { return afterVirama(before) || betweenJoining(before, after) }
	case r == 0x200D:
		return func(before, _ []rune) bool { return afterVirama(before) }
	case r == 0x00B7:
		return func(before, after []rune) bool { return lastOf(before) == 'l' && firstOf(after) == 'l' }
	case r == 0x0375:
		return func(_, after []rune) bool { return unicode.Is(unicode.Greek, firstOf(after)) }
	case r == 0x05F3 || r == 0x05F4:
		return func(before, _ []rune) bool { return unicode.Is(unicode.Hebrew, lastOf(before)) }
	case r == 0x30FB:
		return func(before, after []rune) bool { return slices.ContainsFunc(slices.Concat(before, after), isJapanese) }
	case isArabicDigit(r):
		return func(before, _ []rune) bool { return !slices.ContainsFunc(before, isExtendedArabicDigit) }
	case isExtendedArabicDigit(r):
		return func(before, _ []rune) bool { return !slices.ContainsFunc(before, isArabicDigit) }
	}
	return nil
}

func firstOf(text []rune) rune {
	if len(text) == 0 {
		return 0
	}
	return text[0]
}

func lastOf(text []rune) rune { return firstOf(text[max(len(text)-1, 0):]) }

func isJapanese(r rune) bool { return unicode.In(r, unicode.Hiragana, unicode.Katakana, unicode.Han) }

func isArabicDigit(r rune) bool { return 0x0660 <= r && r <= 0x0669 }

func isExtendedArabicDigit(r rune) bool { return 0x06F0 <= r && r <= 0x06F9 }

func afterVirama(before []rune) bool {
	const virama = 9
	return ucd.CombiningClass(lastOf(before)) == virama
}

func betweenJoining(before, after []rune) bool {
	for ucd.Joins(lastOf(before), "T") {
		before = before[:len(before)-1]
	}
	for ucd.Joins(firstOf(after), "T") {
		after = after[1:]
	}
	return ucd.Joins(lastOf(before), "LD") && ucd.Joins(firstOf(after), "RD")
}
