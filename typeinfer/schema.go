package typeinfer

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/store"
)

// Class numbers the classes of one Schema densely from Top. It is not a
// store.ID because Top and the datatypes need not be terms of the graph.
type Class uint32

// Top is the class of everything: owl:Thing, or rdfs:Resource.
const Top Class = 0

// Schema is the class and property hierarchies of a graph, with its declared
// domains and ranges. It is immutable, safe for many goroutines, and valid for
// every snapshot of the generation that it was read from. Callers must not
// change the slices that it returns.
type Schema struct {
	// The classes after Top are first those in ids, then those in unlisted.
	ids      []store.ID // ascending
	unlisted []string   // datatypes whose IRI is no term of the graph; ascending
	topIDs   []store.ID
	parents  adjacency

	typePredicates, subClassPredicates []store.ID
	alternatives                       bool

	superProperties map[store.ID][]store.ID // direct ones
	domains, ranges map[store.ID][]Class

	children  func() adjacency
	ancestors []atomic.Pointer[[]Class]
}

// Empty returns the schema whose only class is Top.
func Empty() *Schema {
	s := &Schema{parents: newAdjacency(1, nil)}
	s.prepareCaches()
	return s
}

func (s *Schema) prepareCaches() {
	s.children = sync.OnceValue(s.parents.reversed)
	s.ancestors = make([]atomic.Pointer[[]Class], s.Len())
}

// Len returns the number of classes, Top included.
func (s *Schema) Len() int { return 1 + len(s.ids) + len(s.unlisted) }

// ClassOf returns the class that a term of the graph names, if it names one.
func (s *Schema) ClassOf(id store.ID) (Class, bool) {
	if i, ok := slices.BinarySearch(s.ids, id); ok {
		return Class(1 + i), true
	}
	return Top, slices.Contains(s.topIDs, id)
}

// ClassNamed is ClassOf for any term, so it finds Top and the datatypes too.
func (s *Schema) ClassNamed(snapshot *store.Snapshot, term rdf.Term) (Class, bool) {
	if term.Kind == rdf.IRI {
		if namesTop(term.Value) {
			return Top, true
		}
		if i, ok := slices.BinarySearch(s.unlisted, term.Value); ok {
			return Class(1 + len(s.ids) + i), true
		}
	}
	return s.ClassOf(snapshot.Lookup(term))
}

func namesTop(iri string) bool { return iri == rdf.OWLThing || iri == rdf.RDFSResource }

// IDs returns the terms of the graph that name c: one, but none for a datatype
// that only literals mention, and up to two for Top.
func (s *Schema) IDs(c Class) []store.ID {
	switch {
	case c == Top:
		return s.topIDs
	case int(c) <= len(s.ids):
		return s.ids[c-1 : c : c]
	}
	return nil
}

// Term returns the name of a class.
func (s *Schema) Term(snapshot *store.Snapshot, c Class) rdf.Term {
	switch {
	case c == Top:
		return rdf.NewIRI(rdf.OWLThing)
	case int(c) <= len(s.ids):
		return snapshot.Term(s.ids[c-1])
	}
	return rdf.NewIRI(s.unlisted[int(c)-1-len(s.ids)])
}

// TypePredicates returns the predicates of the graph that state a term's class.
func (s *Schema) TypePredicates() []store.ID { return s.typePredicates }

// Supers returns a predicate with all its super-properties, in ascending order.
func (s *Schema) Supers(predicate store.ID) []store.ID {
	supers := []store.ID{predicate}
	seen := map[store.ID]bool{predicate: true}
	for i := 0; i < len(supers); i++ {
		for _, q := range s.superProperties[supers[i]] {
			if !seen[q] {
				seen[q] = true
				supers = append(supers, q)
			}
		}
	}
	slices.Sort(supers)
	return supers
}

var onlyTop = []Class{Top}

// Declared returns a predicate's domains if end is store.Subject, and else its
// ranges, in ascending order. Where the graph declares none it returns Top.
func (s *Schema) Declared(predicate store.ID, end store.Position) []Class {
	declared := s.ranges
	if end == store.Subject {
		declared = s.domains
	}
	if classes := declared[predicate]; len(classes) > 0 {
		return classes
	}
	return onlyTop
}

// Alternatives reports whether one of a predicate's declared classes is enough.
func (s *Schema) Alternatives() bool { return s.alternatives }

// DirectTypes returns the classes whose upward closure is the types of a term:
// the term itself if it is a class, then its stated classes; or its datatype.
func (s *Schema) DirectTypes(snapshot *store.Snapshot, id store.ID) []Class {
	if id == store.NoID || id > snapshot.MaxID() {
		return nil
	}
	var types []Class
	if c, ok := s.ClassOf(id); ok {
		types = append(types, c)
	}
	if snapshot.Kind(id) == rdf.Literal {
		if c, ok := s.ClassNamed(snapshot, rdf.NewIRI(snapshot.Term(id).Datatype)); ok {
			types = append(types, c)
		}
		return types
	}
	spo := snapshot.Index(store.AllGraphs, store.SPO)
	for _, predicate := range s.typePredicates {
		for row, to := spo.Find(id, predicate); row < to; row++ {
			if c, ok := s.ClassOf(spo.At(2, row)); ok {
				types = append(types, c)
			}
		}
	}
	return types
}
