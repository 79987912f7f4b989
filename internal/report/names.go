package report

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/explain"
)

// A drawnName is a name as a page shows it.
type drawnName struct {
	// Label is the first label, and Zone the others, in Unicode. Each is laid out on
	// its own, so that a right-to-left label keeps its digits.
	Label []run
	Zone  []string
	// ASCII is the first label and the rest, so that a narrow line breaks between them.
	ASCII [2]string
	// Language lets a browser choose a font and a voice.
	Language string
}

// A run is whole aksharas that are drawn alike.
type run struct {
	Pieces []piece
	Marked bool
}

// A piece is text, or the code of a character that cannot be seen or that would
// reorder the text around it.
type piece struct{ Text, Code string }

// firstLabel returns the characters of a name's first label, as the policies count them.
func firstLabel(name string) string {
	label := dnsname.TrimDot(dnsname.TrimZone(name, dnsname.Parent(name)))
	if decoded := dnsname.UnicodeLabel(label); decoded != label {
		return decoded
	}
	return dnsname.Unescape(label)
}

func plainName(name string) drawnName {
	return drawName(name, []explain.Akshara{{Text: firstLabel(name)}})
}

func drawName(name string, label []explain.Akshara) drawnName {
	drawn := drawnName{Language: language(firstLabel(name))}
	zone := dnsname.Parent(name)
	drawn.ASCII[0] = dnsname.Visible(dnsname.ASCII(dnsname.TrimZone(name, zone)))
	if zone != dnsname.Root {
		drawn.ASCII[1] = "." + dnsname.Visible(dnsname.ASCII(zone))
		drawn.Zone = strings.Split(dnsname.Visible(dnsname.Unicode(zone)), ".")
	}
	for len(label) > 0 {
		text, marked := "", label[0].Marked
		for ; len(label) > 0 && label[0].Marked == marked; label = label[1:] {
			text += label[0].Text
		}
		drawn.Label = append(drawn.Label, run{pieces(text), marked})
	}
	return drawn
}

func pieces(text string) []piece {
	var all []piece
	for text != "" {
		r, width := utf8.DecodeRuneInString(text)
		switch {
		case r == utf8.RuneError && width == 1:
			all = append(all, piece{Code: fmt.Sprintf("0x%02X", text[0])})
		case unseen(r):
			all = append(all, piece{Code: fmt.Sprintf("%U", r)})
		case len(all) > 0 && all[len(all)-1].Code == "":
			all[len(all)-1].Text += text[:width]
		default:
			all = append(all, piece{Text: text[:width]})
		}
		text = text[width:]
	}
	return all
}

func unseen(r rune) bool { return r == ' ' || dnsname.Invisible(r) }

// languages has the tags by which style.css chooses a font.
var languages = map[*unicode.RangeTable]string{
	unicode.Arabic: "und-Arab", unicode.Bengali: "und-Beng", unicode.Devanagari: "und-Deva", unicode.Gujarati: "gu", unicode.Gurmukhi: "pa",
	unicode.Kannada: "kn", unicode.Malayalam: "ml", unicode.Oriya: "or", unicode.Tamil: "ta", unicode.Telugu: "te",
}

func language(label string) string {
	for _, r := range label {
		for script, tag := range languages {
			if unicode.Is(script, r) {
				return tag
			}
		}
	}
	return "und"
}

// A character is one code point, shown on its own.
type character struct {
	// Glyph is empty if the character cannot be seen.
	Glyph, Code, Name, Language string
	// Marked is set on a character that the look-alike does not have there.
	Marked bool
}

func newCharacter(r rune) character {
	c := character{Glyph: string(r), Code: fmt.Sprintf("%U", r), Name: strings.ToLower(explain.CharacterName(r)), Language: language(string(r))}
	if unseen(r) {
		c.Glyph = ""
	} else if unicode.IsMark(r) {
		c.Glyph = "◌" + c.Glyph
	}
	return c
}

// A refusal is a name with the reason why it is refused.
type refusal struct {
	Name      drawnName
	Violation *idnpolicy.Error
	// Fault is the character at fault, and LooksLike the name that blocks this one.
	Fault     *character
	LooksLike *drawnName
	// Encoded is the A-label form of a name in raw UTF-8.
	Encoded string
}

func newRefusal(name string, violation *idnpolicy.Error) refusal {
	r, label := refusal{Violation: violation}, firstLabel(name)
	if violation.BlockedBy != "" {
		blocker := dnsname.Join(violation.BlockedBy, dnsname.Parent(name))
		r.Name = drawName(name, explain.Compare(firstLabel(blocker), label))
		r.LooksLike = new(drawName(blocker, explain.Compare(label, firstLabel(blocker))))
		return r
	}
	r.Name = drawName(name, explain.MarkPosition(label, violation.Position))
	if encoded := dnsname.Encoded(name); encoded != name {
		r.Encoded = dnsname.Visible(dnsname.ASCII(encoded))
	}
	if violation.Position > 0 {
		r.Fault = new(newCharacter(violation.CodePoint))
	}
	return r
}
