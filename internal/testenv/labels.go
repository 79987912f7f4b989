package testenv

import (
	"math/rand/v2"
	"strings"
)

// A Script is the material for made-up words.
type Script struct{ consonants, clusters, matras []string }

// Telugu and Devanagari make words that are, nearly all, valid under the Telugu
// and the Dogri policy. About one akshara in six is a cluster.
var (
	Telugu = Script{
		strings.Fields("క గ చ జ ట డ ణ త ద ధ న ప బ భ మ య ర ల వ శ ష స హ"),
		strings.Fields("క్క ట్ట త్ర న్న ప్ర ల్ల స్త ద్ద ద్ధ ర్థ ప్ప చ్చ"),
		append(strings.Fields("ా ి ీ ు ూ ె ే ొ ో ం"), "", ""),
	}
	Devanagari = Script{
		strings.Fields("क ख ग च ज ट ड त थ द ध न प ब भ म य र ल व श स ह"),
		strings.Fields("क्क क्ष प्र स्त न्द त्र द्ध ष्ट श्व द्व"),
		append(strings.Fields("ा ि ी ु ू े ै ो ां ं"), "", ""),
	}
)

// Words returns n distinct words of three to six aksharas, the same for a seed.
func (s Script) Words(n int, seed uint64) []string {
	random := rand.New(rand.NewPCG(seed, 0))
	pick := func(from []string) string { return from[random.IntN(len(from))] }
	seen := make(map[string]bool, n)
	words := make([]string, 0, n)
	for len(words) < n {
		word := ""
		for range 3 + random.IntN(4) {
			onset := s.consonants
			if random.IntN(6) == 0 {
				onset = s.clusters
			}
			word += pick(onset) + pick(s.matras)
		}
		if !seen[word] {
			seen[word] = true
			words = append(words, word)
		}
	}
	return words
}
