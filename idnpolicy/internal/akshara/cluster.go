package akshara

import "slices"

// A consonantID counts from 1. A consonant with a nukta has its own.
type consonantID uint8

// A run is consonants joined by halants, of any length.
type run []consonantID

// A cluster is a run of at most MaxConsonants, packed into an integer.
type cluster uint32

const (
	consonantBits = 6
	clusterCount  = 1 << (consonantBits * MaxConsonants)
)

func (c cluster) join(id consonantID) cluster { return c<<consonantBits | cluster(id) }

func (c cluster) full() bool { return c >= clusterCount>>consonantBits }

// tripled reports whether c is three times the same consonant.
func (c cluster) tripled() bool {
	last := consonantID(c % (1 << consonantBits))
	return c == cluster(last).join(last).join(last)
}

func (c cluster) consonants() run {
	var ids run
	for ; c != 0; c >>= consonantBits {
		ids = append(ids, consonantID(c%(1<<consonantBits)))
	}
	slices.Reverse(ids)
	return ids
}

// pack returns the cluster of a run, and whether it is a legal one.
func (ids run) pack() (c cluster, legal bool) {
	if len(ids) > MaxConsonants {
		return 0, false
	}
	for _, id := range ids {
		c = c.join(id)
	}
	return c, !c.tripled()
}

// readConsonant reads the consonant at label[i], with its nukta if it takes one.
func (e *Engine) readConsonant(label []rune, i int) (id consonantID, width int) {
	l := e.letterAt(label, i)
	if l.dotted != 0 && e.letterAt(label, i+1).class == nukta {
		return l.dotted, 2
	}
	return l.plain, 1
}

// readCluster reads up to MaxConsonants from the start of text. The width is 0
// if text does not start with a consonant.
func (e *Engine) readCluster(text []rune) (c cluster, width int) {
	for next := 0; e.letterAt(text, next).class == consonant; next = width + 1 {
		id, n := e.readConsonant(text, next)
		c, width = c.join(id), next+n
		if c.full() || e.letterAt(text, width).class != halant {
			break
		}
	}
	return c, width
}

func (e *Engine) spell(ids run) []rune {
	var text []rune
	for i, id := range ids {
		if i > 0 {
			text = append(text, e.table.Halant)
		}
		text = append(text, e.spellings[id]...)
	}
	return text
}

// eachCluster visits every legal cluster that starts with prefix.
func (e *Engine) eachCluster(prefix run, visit func(run, cluster)) {
	for id := 1; id < len(e.spellings); id++ {
		ids := slices.Concat(prefix, run{consonantID(id)})
		if c, legal := ids.pack(); legal {
			visit(ids, c)
			if !c.full() {
				e.eachCluster(ids, visit)
			}
		}
	}
}

// Consonants lists every consonant, those with a nukta included.
func (e *Engine) Consonants() [][]rune { return e.spellings[1:] }

// A Cluster is a legal cluster and its variants, spelled out.
type Cluster struct {
	Text     []rune
	Variants [][]rune
}

// Clusters lists every legal cluster. Both levels are in code point order.
func (e *Engine) Clusters() []Cluster {
	var all []Cluster
	e.eachCluster(nil, func(ids run, c cluster) {
		all = append(all, Cluster{Text: e.spell(ids), Variants: e.spellVariants(c)})
	})
	slices.SortFunc(all, func(a, b Cluster) int { return slices.Compare(a.Text, b.Text) })
	return all
}
