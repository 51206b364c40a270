package engine

import (
	"slices"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/sparql"
	"github.com/strata-sparql/strata/store"
)

// modify runs DELETE and INSERT with a WHERE clause. Every solution is found
// before any change is made, and every deletion comes before any insertion.
func (w *writing) modify(op *sparql.Modify) error {
	variables := templateVariables(slices.Concat(op.Delete, op.Insert))
	solutions, err := w.solve(op, variables)
	if err != nil {
		return err
	}
	for _, solution := range solutions {
		if err := instantiate(op.Delete, variables, solution, blankScope{}, w.delete); err != nil {
			return err
		}
	}
	for _, solution := range solutions {
		if err := instantiate(op.Insert, variables, solution, w.newScope(), w.insert); err != nil {
			return err
		}
	}
	return nil
}

func templateVariables(template []sparql.QuadPattern) []sparql.Variable {
	var variables []sparql.Variable
	for _, p := range template {
		for _, slot := range [...]sparql.Slot{p.Subject, p.Predicate, p.Object, p.Graph} {
			if slot.IsVariable() {
				variables = append(variables, slot.Variable)
			}
		}
	}
	slices.Sort(variables)
	return slices.Compact(variables)
}

// solve evaluates the WHERE clause on the transaction as it stands.
func (w *writing) solve(op *sparql.Modify, variables []sparql.Variable) ([][]rdf.Term, error) {
	query := &sparql.Query{
		Form:      sparql.Select,
		Root:      &sparql.Project{Input: op.Where, Variables: variables},
		Variables: variables,
		Dataset:   op.Using,
		Base:      op.Base,
	}
	var options QueryOptions
	if op.Using == nil {
		options.withGraph = op.With
	}
	v, err := w.db.viewOf(w.tx.Snapshot())
	if err != nil {
		return nil, err
	}
	result, err := w.db.solve(w.ctx, v, query, options)
	if err != nil {
		return nil, err
	}
	defer result.Close()

	var solutions [][]rdf.Term
	made := w.newScope()
	for solution, err := range result.Rows() {
		if err != nil {
			return nil, err
		}
		size := solutionSize
		for i, term := range solution {
			// What BNODE() or a SERVICE made has a label that is new only to this query.
			if term.Kind == rdf.Blank && v.snapshot.Lookup(term) == store.NoID {
				solution[i] = made.fresh(term)
			}
			size += termSize(term)
		}
		if err := w.spend(size); err != nil {
			return nil, err
		}
		solutions = append(solutions, solution)
	}
	return solutions, nil
}

// solutionSize is the memory of a solution apart from its terms: a slice header.
const solutionSize = 24

// instantiate fills in a template. As the standard asks, it leaves out a quad
// that has an unbound variable or a term where RDF allows none of its kind.
func instantiate(template []sparql.QuadPattern, variables []sparql.Variable, solution []rdf.Term, blanks blankScope, emit func(rdf.Quad) error) error {
	fill := func(slot sparql.Slot) rdf.Term {
		if !slot.IsVariable() {
			return blanks.fresh(slot.Term)
		}
		column, _ := slices.BinarySearch(variables, slot.Variable)
		return solution[column]
	}
	for _, p := range template {
		quad := rdf.Quad{Subject: fill(p.Subject), Predicate: fill(p.Predicate), Object: fill(p.Object), Graph: fill(p.Graph)}
		if !isResource(quad.Subject) || quad.Predicate.Kind != rdf.IRI || quad.Object.IsZero() ||
			p.Graph.IsVariable() && !isResource(quad.Graph) {
			continue
		}
		if err := emit(quad); err != nil {
			return err
		}
	}
	return nil
}

func isResource(t rdf.Term) bool { return t.Kind == rdf.IRI || t.Kind == rdf.Blank }
