package stats

import (
	"cmp"
	"slices"

	"github.com/strata-sparql/strata/store"
)

// charsets is the characteristic sets, listed under each of their predicates.
type charsets struct {
	subjects []uint32 // by set
	with     map[store.ID][]charsetUse
}

type charsetUse struct{ set, subjects, triples uint32 }

// Star estimates from characteristic sets how many subjects have all the given
// predicates, and how many rows there are in a star with a pattern for each of
// the first open ones. A predicate may be listed twice. Subjects is exact unless
// the graph has over 10,000 sets.
func (x *Index) Star(predicates []store.ID, open int) (subjects, rows float64) {
	c, err := x.charsets()
	if err != nil || len(predicates) == 0 {
		return 0, 0
	}
	lists := make([][]charsetUse, 0, 8)
	for _, p := range predicates {
		lists = append(lists, c.with[p])
	}
	shortest := slices.MinFunc(lists, func(a, b []charsetUse) int { return cmp.Compare(len(a), len(b)) })
sets:
	for _, candidate := range shortest {
		all := float64(c.subjects[candidate.set])
		setSubjects, setRows := all, 1.0
		for i, list := range lists {
			at, found := slices.BinarySearchFunc(list, candidate.set, func(use charsetUse, set uint32) int { return cmp.Compare(use.set, set) })
			if lists[i] = list[at:]; !found {
				continue sets
			}
			// Only in the pool of rare sets can a subject lack a predicate.
			if !slices.Contains(predicates[:i], predicates[i]) {
				setSubjects *= float64(list[at].subjects) / all
			}
			if i < open {
				setRows *= float64(list[at].triples) / float64(list[at].subjects)
			}
		}
		subjects += setSubjects
		rows += setSubjects * setRows
	}
	return subjects, rows
}
