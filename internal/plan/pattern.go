package plan

import (
	"github.com/strata-sparql/strata/sparql"
	"github.com/strata-sparql/strata/store"
)

// Slot is a position of a pattern: a variable, or else the id of a term.
type Slot struct {
	Var Var
	ID  store.ID
}

// IsVar reports whether the slot holds a variable.
func (s Slot) IsVar() bool { return s.Var != NoVar }

// ScopeKind says which graphs a pattern is matched in.
type ScopeKind uint8

// The kinds of scope.
const (
	// InDefault is the store's default graph.
	InDefault ScopeKind = iota
	// InUnion is the merge of all graphs.
	InUnion
	// InMerge is the merge of the graphs in Among.
	InMerge
	// InNamed is the named graph Graph. If that is a variable, it is each of
	// Among, or each named graph when Among is nil.
	InNamed
	// InActive is the graph that the nearest EachGraph above is at.
	InActive
)

// Scope is the graph that a pattern is matched in.
type Scope struct {
	Kind  ScopeKind
	Graph Slot
	Among *IDSet
}

// Pattern is a triple pattern over ids.
type Pattern struct {
	// Slots are indexed by store.Subject, store.Predicate and store.Object.
	Slots [3]Slot
	Scope Scope
	// Objects, if set, restricts the object, a variable used nowhere else. It
	// turns "?x a/rdfs:subClassOf* :C" into one pattern over C's subclasses.
	Objects *IDSet
	// Source is the pattern as the query has it. With Objects, Via is the
	// whole path that leads to Source's object.
	Source sparql.TriplePattern
	Via    sparql.Path
}

// Vars returns the pattern's variables, that of its graph included.
func (p *Pattern) Vars() VarSet {
	return SetOf(p.Slots[0].Var, p.Slots[1].Var, p.Slots[2].Var, p.Scope.Graph.Var)
}

// StepKind says how a Step goes from nodes to nodes.
type StepKind uint8

// The kinds of step.
const (
	// Link follows Predicate.
	Link StepKind = iota
	// AnyBut follows every predicate that is not in Excluded.
	AnyBut
	// Sequence takes each of Parts in turn.
	Sequence
	// Alternative takes any one of Parts.
	Alternative
	// Repeat takes Parts[0] once, and also not at all if Zero, and again if Many.
	Repeat
)

// Step is a property path over ids, with inversions moved down to its links.
type Step struct {
	Kind       StepKind
	Predicate  store.ID
	Excluded   []store.ID
	Backward   bool
	Zero, Many bool
	Parts      []*Step
}

// Reversed returns the path that leads from s's ends to its starts.
func (s *Step) Reversed() *Step {
	reversed := *s
	reversed.Backward = !s.Backward
	reversed.Parts = make([]*Step, len(s.Parts))
	for i, part := range s.Parts {
		reversed.Parts[len(s.Parts)-1-i] = part.Reversed()
	}
	return &reversed
}

// MayBeEmpty reports whether the path connects every node with itself.
func (s *Step) MayBeEmpty() bool {
	empty := 0
	for _, part := range s.Parts {
		if part.MayBeEmpty() {
			empty++
		}
	}
	if s.Kind == Sequence {
		return empty == len(s.Parts)
	}
	return s.Zero || empty > 0
}

// Path is a path pattern that matches each pair of ends at most once. Paths
// that count their routes are planned as joins and unions instead.
type Path struct {
	Subject, Object Slot
	Step            *Step
	Scope           Scope
	// Substituted holds the ends that an EXISTS replaces by terms. Like constants,
	// they match a path of no steps even if they are not in the graph.
	Substituted VarSet
	Source      sparql.PathPattern
}

// Vars returns the path's variables.
func (p *Path) Vars() VarSet { return SetOf(p.Subject.Var, p.Object.Var) }

// Reversed returns the same pattern, to be walked from its object.
func (p *Path) Reversed() *Path {
	reversed := *p
	reversed.Subject, reversed.Object, reversed.Step = p.Object, p.Subject, p.Step.Reversed()
	return &reversed
}
