package lgr

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

// codePoints is a set, as one bit for each code point up to the repertoire's last.
type codePoints []uint64

func (s codePoints) has(r rune) bool { return int(r>>6) < len(s) && s[r>>6]&(1<<(r&63)) != 0 }

func (s codePoints) add(r rune) { s[r>>6] |= 1 << (r & 63) }

// A span is a range of code points, both ends included.
type span struct{ first, last rune }

// addSpans sorts the spans, so that overlapping ones cost no more than disjoint ones.
func (s codePoints) addSpans(spans []span) {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.first, b.first) })
	next, end := rune(0), rune(len(s)*64)
	for _, sp := range spans {
		for next = max(next, sp.first); next <= sp.last && next < end; {
			if next%64 == 0 && next+63 <= sp.last {
				s[next>>6] = ^uint64(0)
				next += 64
			} else {
				s.add(next)
				next++
			}
		}
	}
}

func parseCodePoint(text string) (rune, error) {
	value, err := strconv.ParseUint(text, 16, 24)
	if err != nil || len(text) < 4 || len(text) > 6 || text != strings.ToUpper(text) {
		return 0, fmt.Errorf("%.20q is not a code point; write four to six upper-case hexadecimal digits, like 093E", text)
	}
	if value > unicode.MaxRune || 0xD800 <= value && value <= 0xDFFF {
		return 0, fmt.Errorf("%s is a surrogate or beyond Unicode", text)
	}
	return rune(value), nil
}

func parseSpan(first, last string) (sp span, err error) {
	if sp.first, err = parseCodePoint(first); err != nil {
		return sp, err
	}
	if sp.last, err = parseCodePoint(last); err == nil && sp.last < sp.first {
		err = fmt.Errorf("the range %s-%s runs backwards", first, last)
	}
	return sp, err
}

// parseSequence reads the cp attribute, which may be empty.
func parseSequence(e *element) ([]rune, error) {
	var sequence []rune
	for field := range strings.FieldsSeq(e.attr("cp")) {
		r, err := parseCodePoint(field)
		if err != nil {
			return nil, e.errorf("%w", err)
		}
		if sequence = append(sequence, r); len(sequence) > engine.MaxLabel {
			return nil, e.errorf("the sequence is longer than a label can be")
		}
	}
	return sequence, nil
}

func formatSequence(sequence []rune) string {
	fields := make([]string, len(sequence))
	for i, r := range sequence {
		fields[i] = fmt.Sprintf("%04X", r)
	}
	return strings.Join(fields, " ")
}
