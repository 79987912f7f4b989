package lists

import (
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// guessPlainList finds a header or titles above a list of one name a line.
func (l *layout) guessPlainList(rows []row) {
	l.columns = []int{0}
	first := slices.IndexFunc(rows, func(r row) bool {
		_, err := parseName(r.cells[0], checkCharacters)
		return err == nil || r.hasHeading()
	})
	if first < 0 {
		return
	}
	r := rows[first]
	if signs := signsOfHeader(r, rows[first+1:]); signs > 0 {
		l.header, l.unsureOfHeader = r, signs == 1
	}
	if !slices.ContainsFunc(rows[:first], func(above row) bool { return !isTitle(above, r) }) {
		l.above = rows[:first]
	}
	// Where all else is a full name, "null" or "nan" is what a script wrote.
	if below := rows[first+1:]; slices.ContainsFunc(rows, func(r row) bool { return r.likeness() == idnName }) &&
		!slices.ContainsFunc(below, func(r row) bool { return !r.likeness().isFullName() && !isMissing(r.cells[0], idnName) }) {
		l.likeness = idnName
	}
}

// signsOfHeader counts the reasons to take the first word of a plain list for a
// header, since words such as "idn" and "name" are labels too. A known heading gets one
// for being like "Domain", one for a capital, and one for a full IDN below it. With one
// reason the word is skipped with a warning, and with more it is skipped in silence.
func signsOfHeader(r row, below []row) int {
	word := r.cells[0]
	if !r.hasHeading() {
		return count(isUnknownHeading(word, 0, below))
	}
	aboveFullNames := len(below) > 0 && below[0].likeness() == idnName
	// डोमेन is a header above full names, and a name like any other among labels.
	if r.likeness() != unlike && !aboveFullNames {
		return 0
	}
	_, err := ParseName(word)
	return count(r.heading() == sureHeading, startsWithCapital(word), aboveFullNames) + 2*count(err != nil)
}

func count(signs ...bool) int {
	n := 0
	for _, sign := range signs {
		if sign {
			n++
		}
	}
	return n
}

func startsWithCapital(word string) bool { return word != "" && 'A' <= word[0] && word[0] <= 'Z' }

// isUnknownHeading tells a word such as "Site" by its capital, and by its being the
// only one in its column that is not a full name.
func isUnknownHeading(word string, column int, below []row) bool {
	return startsWithCapital(word) && likenessOf(word) == unlike && !isMissing(word, idnName) && len(below) > 0 &&
		!slices.ContainsFunc(below, func(r row) bool { return !likenessOf(r.cell(column)).isFullName() })
}

// isTitle tells a title from a name with a stray space in it, by the row that follows.
func isTitle(r, next row) bool {
	words := strings.Fields(r.cells[0])
	switch {
	case len(words) < 2 || strings.Contains(r.cells[0], "??") || likenessOf(strings.Trim(words[0], `,;"`)) == idnName || dnsname.HasACEPrefix(words[0]):
		return false
	case next.hasHeading() || next.line > r.line+1 || dnsname.IsASCII(words[0]):
		return true
	}
	// In "किताब भारत" a space stands for the dot.
	return next.likeness() == idnName && !strings.Contains(next.cells[0], "."+strings.TrimPrefix(words[1], "."))
}
