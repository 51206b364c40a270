package planner

import (
	"strconv"

	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/sparql"
	"github.com/strata-sparql/strata/store"
)

// truth is the estimator that counts. It takes a join to be empty until it is
// told to learn its size.
type truth struct {
	graph *joinGraph
	count plan.Counter
	// names holds the variables that filters read, which must keep their names.
	names     map[plan.Var]sparql.Variable
	sizes     map[relationSet]plan.Estimate
	uncounted int
}

// tooLarge stands for the size of a join that could not be counted.
var tooLarge = plan.Estimate{Rows: 1e30, Stream: 1e30, Source: plan.FromGuess}

// newTruth returns nil unless every part of the graph can be written as a query on the scope.
func newTruth(g *joinGraph, scope plan.Scope, count plan.Counter) *truth {
	for _, r := range g.relations {
		plain := r.pattern != nil && r.pattern.Scope == scope || r.path != nil && r.path.Scope == scope
		if !plain {
			return nil
		}
	}
	t := &truth{graph: g, count: count, names: map[plan.Var]sparql.Variable{}, sizes: map[relationSet]plan.Estimate{}}
	owners := map[sparql.Variable]plan.Var{}
	for _, f := range g.filters {
		for name, v := range f.expression.Columns {
			if v == plan.NoVar {
				continue
			}
			if owner, taken := owners[name]; taken && owner != v {
				return nil
			}
			t.names[v], owners[name] = name, v
		}
	}
	return t
}

func (t *truth) estimate(set relationSet) plan.Estimate { return t.sizes[set] }

func (t *truth) tried(set relationSet) bool { return t.sizes[set].Source != "" }

func (t *truth) knows(set relationSet) bool { return t.sizes[set].Source == plan.FromIndex }

// learn counts the sets that it has not tried yet, and reports whether there were any.
func (t *truth) learn(sets []relationSet) (learnt bool) {
	for _, set := range sets {
		if t.tried(set) {
			continue
		}
		learnt = true
		rows, counted := t.count(t.query(set, false))
		stream := rows
		if counted && rows > 0 && t.collapses(set) {
			stream, counted = t.count(t.query(set, true))
		}
		t.sizes[set] = plan.Estimate{Rows: rows, Stream: stream, Source: plan.FromIndex}
		if !counted {
			t.sizes[set] = tooLarge
			t.uncounted++
		}
	}
	return learnt
}

// collapses reports whether a set has a pattern with a variable that nothing reads.
func (t *truth) collapses(set relationSet) bool {
	for i := range set.all() {
		if t.hasUnread(t.graph.relations[i]) {
			return true
		}
	}
	return false
}

func (t *truth) hasUnread(r *relation) bool {
	return r.pattern != nil && !r.certain.SubsetOf(t.graph.readVars(r.certain))
}

// query returns the join of a set, with its filters. If collapsed, the solutions
// that travel as one counted row are one solution.
func (t *truth) query(set relationSet, collapsed bool) sparql.Operator {
	g, patterns := t.graph, &sparql.BGP{}
	var result sparql.Operator = patterns
	for i := range set.all() {
		r := g.relations[i]
		if !collapsed || !t.hasUnread(r) {
			t.add(patterns, r)
			continue
		}
		alone := &sparql.BGP{}
		t.add(alone, r)
		read := &sparql.Project{Input: alone}
		for v := range g.readVars(r.certain).All() {
			read.Variables = append(read.Variables, t.name(v))
		}
		result = &sparql.Join{Left: result, Right: &sparql.Distinct{Input: read}}
	}
	for _, f := range g.newFilters(set, 0, 0) {
		result = &sparql.Filter{Input: result, Condition: f.expression.Source}
	}
	return result
}

func (t *truth) add(to *sparql.BGP, r *relation) {
	slots := r.slots()
	subject, object := t.slot(slots[store.Subject]), t.slot(slots[store.Object])
	switch {
	case r.path != nil:
		to.Paths = append(to.Paths, sparql.PathPattern{Subject: subject, Path: r.path.Source.Path, Object: object})
	case r.pattern.Objects != nil:
		to.Paths = append(to.Paths, sparql.PathPattern{Subject: subject, Path: r.pattern.Via, Object: r.pattern.Source.Object})
	default:
		to.Triples = append(to.Triples, sparql.TriplePattern{Subject: subject, Predicate: t.slot(slots[store.Predicate]), Object: object})
	}
}

func (t *truth) slot(slot plan.Slot) sparql.Slot {
	if slot.IsVar() {
		return sparql.Slot{Variable: t.name(slot.Var)}
	}
	return sparql.Slot{Term: t.graph.symbols.term(slot.ID)}
}

// name tells variables apart, which the names of the text need not do once a
// subquery is merged into its block. No query can spell a name with a space.
func (t *truth) name(v plan.Var) sparql.Variable {
	if name, read := t.names[v]; read {
		return name
	}
	return sparql.Variable("v " + strconv.Itoa(int(v)))
}
