package testenv

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"
)

// dictionaries gives, for a language, Debian's package and the file that it installs.
var dictionaries = map[string]struct{ debian, path string }{
	"Arabic":    {"hunspell-ar", "/usr/share/hunspell/ar.dic"},
	"Bengali":   {"hunspell-bn", "/usr/share/hunspell/bn_BD.dic"},
	"Gujarati":  {"hunspell-gu", "/usr/share/hunspell/gu_IN.dic"},
	"Hindi":     {"hunspell-hi", "/usr/share/hunspell/hi_IN.dic"},
	"Kannada":   {"aspell-kn", "/usr/lib/aspell/kn.multi"},
	"Malayalam": {"hunspell-ml", "/usr/share/hunspell/ml_IN.dic"},
	"Marathi":   {"aspell-mr", "/usr/lib/aspell/mr.multi"},
	"Nepali":    {"hunspell-ne", "/usr/share/hunspell/ne_NP.dic"},
	"Oriya":     {"aspell-or", "/usr/lib/aspell/or.multi"},
	"Persian":   {"myspell-fa", "/usr/share/hunspell/fa_IR.dic"},
	"Punjabi":   {"aspell-pa", "/usr/lib/aspell/pa.multi"},
	"Tamil":     {"aspell-ta", "/usr/lib/aspell/ta.multi"},
}

// Dictionary returns the distinct words of Debian's spelling dictionary for a
// language, in NFC and sorted.
func Dictionary(tb testing.TB, language string) []string {
	tb.Helper()
	d := dictionaries[language]
	Installed(tb, d.path, d.debian)
	var entries []string
	if code, isAspell := strings.CutPrefix(d.debian, "aspell-"); isAspell {
		dump, err := exec.Command(Program(tb, "aspell"), "--lang="+code, "--encoding=utf-8", "dump", "master").Output()
		if err != nil {
			tb.Fatal(err)
		}
		entries = strings.Split(string(dump), "\n")
	} else {
		entries = Lines(tb, d.path)[1:] // the first line is a count
	}
	var words []string
	for _, entry := range entries {
		text, _, _ := strings.Cut(entry, "/") // affix flags follow the slash
		// Some entries are phrases, and some are comments or headings in ASCII.
		if fields := strings.Fields(text); len(fields) == 1 && !strings.HasPrefix(text, "#") && len(text) > len([]rune(text)) {
			words = append(words, norm.NFC.String(fields[0]))
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}
