package stats

import (
	"cmp"
	"slices"

	"github.com/strata-sparql/strata/store"
	"github.com/strata-sparql/strata/typeinfer"
)

// tolerableBreaches is the share of a predicate's triples that may lack a
// declared class while inference still believes it. Narrowing to the class then
// loses at most that share, far less than any estimate's error.
const tolerableBreaches = 0.05

// Obeys reports whether that end of nearly all of a predicate's own triples has
// a class that the predicate declares for it.
func (x *Index) Obeys(predicate store.ID, end store.Position, declared typeinfer.Class) bool {
	p := x.directory().byID[predicate]
	i := slices.Index(x.Schema().Declared(predicate, end), declared)
	if p == nil || i < 0 || i >= len(p.breaches(end)) {
		return i >= 0
	}
	b := p.breaches(end)[i]
	return float64(b.Untyped)+float64(b.Mistyped) <= tolerableBreaches*float64(p.triples)
}

// Violation counts the triples of a predicate that break a declared domain or range.
type Violation struct {
	Predicate store.ID
	// End is store.Subject for a domain and store.Object for a range.
	End store.Position
	// Classes is the declared class. In a vocabulary of alternatives it is all
	// of them, and the triples counted have none.
	Classes []typeinfer.Class
	// Triples is all the predicate's own triples. The end of Mistyped of them has
	// only other classes, and that of Untyped has no stated class at all.
	Triples, Mistyped, Untyped uint64
}

// Violations returns where the data breaks its schema, most mistyped first.
func (x *Index) Violations() []Violation {
	var found []Violation
	schema := x.Schema()
	for _, p := range x.directory().list {
		for _, end := range []store.Position{store.Subject, store.Object} {
			declared := schema.Declared(p.id, end)
			for i, b := range p.breaches(end) {
				v := Violation{p.id, end, declared, p.triples, uint64(b.Mistyped), uint64(b.Untyped)}
				if i < len(declared) {
					v.Classes = declared[i : i+1]
				}
				if v.Mistyped+v.Untyped > 0 && schema.Alternatives() == (i == len(declared)) {
					found = append(found, v)
				}
			}
		}
	}
	slices.SortStableFunc(found, func(a, b Violation) int {
		return cmp.Or(cmp.Compare(b.Mistyped, a.Mistyped), cmp.Compare(b.Untyped, a.Untyped))
	})
	return found
}

// exampleSearch is how many distinct terms Example looks at.
const exampleSearch = 20_000

// Example returns the subject and object of a triple that a violation counts,
// a mistyped one for choice. The search is bounded, so it may find none.
func (x *Index) Example(snapshot *store.Snapshot, v Violation) (subject, object store.ID, found bool) {
	index := snapshot.Index(store.AllGraphs, store.PSO)
	if v.End == store.Object {
		index = snapshot.Index(store.AllGraphs, store.POS)
	}
	schema := x.Schema()
	conforms := func(c typeinfer.Class) bool {
		return slices.ContainsFunc(v.Classes, func(declared typeinfer.Class) bool { return schema.IsA(c, declared) })
	}
	row, to := index.Find(v.Predicate)
	for tried := 0; row < to && tried < exampleSearch; tried++ {
		term := index.At(1, row)
		if types := schema.DirectTypes(snapshot, term); !slices.ContainsFunc(types, conforms) {
			subject, object, found = term, index.At(2, row), true
			if len(types) > 0 || v.Mistyped == 0 {
				break
			}
		}
		row = index.Seek(1, row, to, term+1)
	}
	if v.End == store.Object {
		subject, object = object, subject
	}
	return subject, object, found
}
