package dictionary

import (
	"cmp"
	"strings"

	"github.com/strata-sparql/strata/rdf"
)

// Group is a term without its value. Terms are sorted by group, then by the
// bytes of their values.
type Group struct {
	Kind               rdf.Kind
	Datatype, Language string
}

// GroupOf returns the group of a term.
func GroupOf(t rdf.Term) Group { return Group{t.Kind, t.Datatype, t.Language} }

// Compare orders groups.
func (g Group) Compare(other Group) int {
	if g.Kind != other.Kind {
		return cmp.Compare(g.Kind, other.Kind)
	}
	if order := strings.Compare(g.Datatype, other.Datatype); order != 0 {
		return order
	}
	return strings.Compare(g.Language, other.Language)
}

// Term returns the group's term with the given value.
func (g *Group) Term(value string) rdf.Term {
	return rdf.Term{Kind: g.Kind, Value: value, Datatype: g.Datatype, Language: g.Language}
}

// Range is the ids of a group, First and Last included.
type Range struct {
	Group
	First, Last uint64
}
