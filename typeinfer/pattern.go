package typeinfer

import (
	"slices"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/sparql"
	"github.com/strata-sparql/strata/store"
)

// Slot is one position of a pattern: a variable, or else a constant, whose ID
// is store.NoID if the graph lacks it.
type Slot struct {
	Variable sparql.Variable
	ID       store.ID
}

// Form says how a pattern's predicate joins its two ends.
type Form uint8

const (
	// Triple is one step.
	Triple Form = iota
	// ClassPath is one step along a type predicate and then any number along a
	// subclass predicate: rdf:type/rdfs:subClassOf*.
	ClassPath
	// OneOrMore is predicate+.
	OneOrMore
	// ZeroOrMore is predicate* or predicate?.
	ZeroOrMore
)

// Pattern is a triple or path pattern. A path of no listed form has the zero
// Predicate: it receives the types of its variables and adds none.
type Pattern struct {
	Subject, Predicate, Object Slot
	Form                       Form
}

// Patterns returns a basic graph pattern's triples and then its paths.
func (s *Schema) Patterns(snapshot *store.Snapshot, bgp *sparql.BGP) []Pattern {
	slot := func(from sparql.Slot) Slot {
		if from.IsVariable() {
			return Slot{Variable: from.Variable}
		}
		return Slot{ID: snapshot.Lookup(from.Term)}
	}
	patterns := make([]Pattern, 0, len(bgp.Triples)+len(bgp.Paths))
	for _, t := range bgp.Triples {
		patterns = append(patterns, Pattern{slot(t.Subject), slot(t.Predicate), slot(t.Object), Triple})
	}
	for _, p := range bgp.Paths {
		predicate, form := s.PathForm(snapshot, p.Path)
		patterns = append(patterns, Pattern{slot(p.Subject), Slot{ID: predicate}, slot(p.Object), form})
	}
	return patterns
}

// PathForm returns the predicate and the form of a path's Pattern.
func (s *Schema) PathForm(snapshot *store.Snapshot, path sparql.Path) (store.ID, Form) {
	switch path := path.(type) {
	case sparql.Link:
		return snapshot.Lookup(rdf.NewIRI(string(path))), Triple
	case *sparql.Repeat:
		if predicate, form := s.PathForm(snapshot, path.Path); form == Triple && path.Zero {
			return predicate, ZeroOrMore
		} else if form == Triple {
			return predicate, OneOrMore
		}
	case *sparql.Sequence:
		first, form := s.PathForm(snapshot, path.First)
		second, _ := s.PathForm(snapshot, path.Second)
		if form == Triple && slices.Contains(s.typePredicates, first) && slices.Contains(s.subClassPredicates, second) {
			return first, ClassPath
		}
	}
	return store.NoID, ZeroOrMore
}
