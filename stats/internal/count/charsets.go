package count

import (
	"cmp"
	"slices"
)

// maxCharsets is the bound of Neumann and Moerkotte, "Characteristic Sets:
// Accurate Cardinality Estimation for RDF Queries with Multiple Joins".
const maxCharsets = 10_000

// Charset is the subjects that have exactly the same predicates. When a graph
// has too many, the last one pools the rarest.
type Charset struct {
	Subjects uint32
	Uses     []Use // by property
}

// Use counts a characteristic set's subjects and triples with one property.
type Use struct{ Property, Subjects, Triples uint32 }

// charsets merges the profiles of a scan by subject, most frequent first.
func (s *scan) charsets() []Charset {
	numbers := newSets[uint32]()
	var charsets []Charset
	triples := make([]uint32, len(s.graph.Properties))
	for profile, subjects := range s.terms {
		for i, member := range s.profiles.of(uint32(profile)) {
			property := s.groups[member].property
			numbers.add(property)
			triples[property] += s.triples[s.profiles.starts[profile]+i]
		}
		number := numbers.intern()
		// A subject's triples are sorted by predicate, so these are too.
		properties := numbers.of(number)
		if int(number) == len(charsets) {
			charsets = append(charsets, Charset{Uses: make([]Use, len(properties))})
		}
		set := &charsets[number]
		set.Subjects += subjects
		for i, property := range properties {
			set.Uses[i] = Use{property, set.Subjects, set.Uses[i].Triples + triples[property]}
			triples[property] = 0
		}
	}
	slices.SortStableFunc(charsets, func(a, b Charset) int { return cmp.Compare(b.Subjects, a.Subjects) })
	if len(charsets) > maxCharsets {
		charsets = append(charsets[:maxCharsets-1], pool(charsets[maxCharsets-1:], len(triples)))
	}
	return charsets
}

func pool(rare []Charset, properties int) Charset {
	pooled := Charset{Uses: make([]Use, properties)}
	for _, set := range rare {
		pooled.Subjects += set.Subjects
		for _, use := range set.Uses {
			sum := pooled.Uses[use.Property]
			pooled.Uses[use.Property] = Use{use.Property, sum.Subjects + use.Subjects, sum.Triples + use.Triples}
		}
	}
	pooled.Uses = slices.DeleteFunc(pooled.Uses, func(use Use) bool { return use.Subjects == 0 })
	return pooled
}
