// Package typos knows the mistakes that people make when they type India's
// scripts. It mends only those where the word that was meant is clear.
package typos

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// Candidates returns what a U-label may have been meant to be, the closest first.
// It applies no policy: the caller takes the first that is valid.
func Candidates(label string) []string {
	for _, typo := range typos {
		label = typo.typed.ReplaceAllString(label, typo.meant)
	}
	label = withoutDoubledSigns(inOnePiece.Replace(label))

	var candidates []string
	for _, text := range []string{label, hyphenForZWNJ.ReplaceAllString(label, "$1-$2")} {
		text = norm.NFC.String(WithoutInvisible(text))
		candidates = append(candidates, text)
		if !abbreviation.MatchString(text) {
			candidates = append(candidates, strings.Map(asciiDigit, text))
		}
	}
	return candidates
}

const (
	teluguBase     = `\x{0C05}-\x{0C39}\x{0C3E}-\x{0C4C}`
	devanagariBase = `\x{0905}-\x{0939}\x{093C}\x{093E}-\x{094C}`
	matra          = `[\x{093E}-\x{094C}\x{0C3E}-\x{0C4C}]`
	modifier       = `[\x{0901}-\x{0903}\x{0C01}-\x{0C03}\x{02BC}]`
)

// typos are mended in this order.
var typos = []struct {
	typed *regexp.Regexp
	meant string
}{
	// Dogri's vowel modifier, as keyboards and word processors give it.
	{regexp.MustCompile("['`´ʹʻʽ‘’′＇]"), "\u02BC"},
	// Dashes, and the minus sign.
	{regexp.MustCompile(`[\p{Pd}\x{2212}]`), "-"},
	// The Telugu zero and the Latin o look like the anusvara. A zero that starts a number is a digit.
	{teluguAnusvara, "${1}\u0C02$2"},
	{teluguAnusvara, "${1}\u0C02$2"}, // again, since a match takes the letter that the next one needs
	// A colon for the visarga.
	{regexp.MustCompile(`([` + devanagariBase + `]):(\D|$)`), "${1}\u0903$2"},
	{regexp.MustCompile(`([` + teluguBase + `]):(\D|$)`), "${1}\u0C03$2"},
	// The older spelling of the eyelash ra. Without its ZWJ it would be another word.
	{regexp.MustCompile(`\x{0930}\x{094D}\x{200D}([\x{092F}\x{0939}])`), "\u0931\u094D$1"},
	// The older spellings of Bengali's khanda ta and Malayalam's au.
	{regexp.MustCompile(`\x{09A4}\x{09CD}\x{200D}`), "\u09CE"},
	{regexp.MustCompile(`\x{0D4C}`), "\u0D57"},
	// Arabic vowel marks, which are optional in writing, and the stroke that stretches a word.
	{regexp.MustCompile(`[\x{064B}-\x{0652}\x{0640}]`), ""},
	// In the Arabic script a ZWNJ keeps two words from joining, which in a label only a hyphen can do.
	{regexp.MustCompile(`(\p{Arabic})\x{200C}+(\p{Arabic})`), "$1-$2"},
	// Signs in the wrong order, which fonts often draw the same.
	{regexp.MustCompile(`(` + modifier + `)(` + matra + `)`), "$2$1"},
	{regexp.MustCompile(`(` + matra + modifier + `?|` + modifier + `)\x{093C}`), "\u093C$1"},
}

var (
	teluguAnusvara = regexp.MustCompile(`([` + teluguBase + `])[\x{0C66}o]([` + teluguBase + `-]|$)`)
	// A ZWNJ after a halant keeps two consonants apart, which in a label only a hyphen can do.
	hyphenForZWNJ = regexp.MustCompile(`([\x{094D}\x{0C4D}])\x{200C}+(\pL)`)
	// In डॉ० the Devanagari zero marks an abbreviation, and no digit can replace it.
	abbreviation = regexp.MustCompile(`[\pL\pM]\x{0966}(?:\P{Nd}|$)`)
)

// inOnePiece replaces letters that were built from parts. Longer ones come first.
var inOnePiece = strings.NewReplacer(
	"अ\u093E\u0947", "ओ", "अ\u093E\u0948", "औ", "अ\u093E\u0945", "ऑ",
	"अ\u093E", "आ", "अ\u094B", "ओ", "अ\u094C", "औ", "अ\u0949", "ऑ", "अ\u0945", "ॲ",
	"आ\u0947", "ओ", "आ\u0948", "औ", "आ\u0945", "ऑ",
	"ए\u0947", "ऐ", "ए\u0945", "ऍ", "उ\u0941", "ऊ", "र\u094Dइ", "ई",
	"\u093E\u0947", "\u094B", "\u093E\u0948", "\u094C", "\u093E\u0945", "\u0949",
	"\u0947\u093E", "\u094B", "\u0948\u093E", "\u094C", "\u0945\u093E", "\u0949",

	"అ\u0C3E", "ఆ", "ఒ\u0C55", "ఓ", "ఒ\u0C4C", "ఔ",
	"\u0C3F\u0C55", "\u0C40", "\u0C46\u0C55", "\u0C47", "\u0C4A\u0C55", "\u0C4B",

	// Malayalam's chillus, in their older spelling. Without its ZWJ, each would be another letter.
	"ണ്\u200D", "ൺ", "ന്\u200D", "ൻ", "ര്\u200D", "ർ", "ല്\u200D", "ൽ", "ള്\u200D", "ൾ", "ക്\u200D", "ൿ",
)

// WithoutInvisible drops joiners, direction marks and the like.
func WithoutInvisible(text string) string {
	return strings.Map(func(r rune) rune {
		if dnsname.Invisible(r) {
			return -1
		}
		return r
	}, text)
}

// withoutDoubledSigns drops a repeated sign, which is drawn on top of the first.
func withoutDoubledSigns(text string) string {
	var kept []rune
	for _, r := range text {
		if len(kept) == 0 || kept[len(kept)-1] != r || !unicode.IsMark(r) {
			kept = append(kept, r)
		}
	}
	return string(kept)
}

func asciiDigit(r rune) rune {
	if !unicode.IsDigit(r) {
		return r
	}
	// Unicode keeps each script's digits in a run of ten, from zero.
	zero := r
	for unicode.IsDigit(zero - 1) {
		zero--
	}
	return '0' + (r-zero)%10
}
