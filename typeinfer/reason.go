package typeinfer

import (
	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/store"
)

// Source is the kind of fact that a class was inferred from. Between classes of
// which neither is below the other, the later source is trusted more.
type Source uint8

// The sources of a class.
const (
	// Unconstrained gives Top: nothing is known.
	Unconstrained Source = iota
	// Ignored gives Top: the data breaks what the pattern's predicate declares.
	Ignored
	FromDomain
	FromRange
	// FromSubClass types a variable that stands for the classes below one.
	FromSubClass
	FromClassPath
	FromTypePattern
	FromConstant
)

// Type is a class that one end of a pattern has, and why.
type Type struct {
	Class  Class
	Source Source
	// Pattern is the index of the pattern that says so, and Predicate is that
	// pattern's predicate.
	Pattern   int
	Predicate store.ID
}

// Reason says in a few words why an end has its class. name writes a term.
func (t Type) Reason(snapshot *store.Snapshot, name func(rdf.Term) string) string {
	predicate := func() string { return name(snapshot.Term(t.Predicate)) }
	switch t.Source {
	case Ignored:
		return "the data ignores the class declared for " + predicate()
	case FromDomain:
		return "the domain of " + predicate()
	case FromRange:
		return "the range of " + predicate()
	case FromSubClass:
		return "a class below it, by " + predicate()
	case FromClassPath:
		return "stated by a class path from " + predicate()
	case FromTypePattern:
		return "stated by its " + predicate() + " pattern"
	case FromConstant:
		return "the constant's own class"
	}
	return "nothing narrows it"
}
