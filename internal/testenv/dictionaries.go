package testenv

import (
	"os/exec"
	"strings"
	"testing"
)

// NepaliWords returns the words of Debian's Nepali spelling dictionary.
func NepaliWords(tb testing.TB) []string {
	tb.Helper()
	var words []string
	for _, entry := range Lines(tb, Installed(tb, "/usr/share/hunspell/ne_NP.dic", "hunspell-ne"))[1:] {
		text, _, _ := strings.Cut(entry, "/")                 // affix flags follow the slash
		if fields := strings.Fields(text); len(fields) == 1 { // some entries are phrases
			words = append(words, fields[0])
		}
	}
	return words
}

// MarathiWords returns the words of Debian's Marathi spelling dictionary.
func MarathiWords(tb testing.TB) []string {
	tb.Helper()
	Installed(tb, "/usr/lib/aspell/mr.multi", "aspell-mr")
	words, err := exec.Command(Program(tb, "aspell"), "--lang=mr", "--encoding=utf-8", "dump", "master").Output()
	if err != nil {
		tb.Fatal(err)
	}
	return strings.Fields(string(words))
}
