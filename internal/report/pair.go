package report

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/explain"
)

// A pair is a collision as it is drawn, with a senior on the left of its junior.
type pair struct {
	Sides [2]side
	// Junior is the side that is the junior of the other, if one is.
	Junior    *side
	OneHolder bool
}

type side struct {
	Name           drawnName
	Place, Created string
	// Spelling is the marked aksharas, character by character.
	Spelling         []character
	RightToLeft      bool
	IsJunior, Denied bool
	IsSenior         bool
	// ThirdSenior is the senior, if that is not the other side.
	ThirdSenior *drawnName
}

func newPair(c Collision) *pair {
	p := &pair{OneHolder: c.OneHolder}
	var differing [2][]rune
	for i, listed := range c.Names {
		other := c.Names[1-i].Name
		aksharas := explain.Compare(firstLabel(other), firstLabel(listed.Name))
		for _, a := range aksharas {
			if a.Marked {
				differing[i] = append(differing[i], []rune(a.Text)...)
			}
		}
		p.Sides[i] = side{
			Name: drawName(listed.Name, aksharas), Place: listed.Place, Created: c.Created[i], RightToLeft: dnsname.RightToLeft(firstLabel(listed.Name)),
			IsJunior: c.Seniors[i] != "", Denied: c.Denied[i], IsSenior: c.Seniors[1-i] == listed.Name,
		}
		if senior := c.Seniors[i]; senior != "" && senior != other {
			p.Sides[i].ThirdSenior = new(plainName(senior))
		}
	}
	for i := range p.Sides {
		p.Sides[i].Spelling = spell(differing[i], differing[1-i])
	}
	if p.Sides[1].IsSenior {
		slices.Reverse(p.Sides[:])
	}
	if p.Sides[0].IsSenior {
		p.Junior = &p.Sides[1]
	}
	return p
}

// spell lists the characters of text, and marks those in which it differs from other.
func spell(text, other []rune) []character {
	shared := min(len(text), len(other))
	head, tail := 0, 0
	for head < shared && text[head] == other[head] {
		head++
	}
	for head+tail < shared && text[len(text)-1-tail] == other[len(other)-1-tail] {
		tail++
	}
	characters := make([]character, len(text))
	for i, r := range text {
		characters[i] = newCharacter(r)
		characters[i].Marked = head <= i && i < len(text)-tail && (len(text) != len(other) || r != other[i])
	}
	return characters
}
