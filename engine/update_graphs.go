package engine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/sparql"
	"github.com/strata-sparql/strata/store"
)

// The errors of an operation on a named graph that must exist, or must not.
var (
	ErrNoGraph     = errors.New("no such graph")
	ErrGraphExists = errors.New("the graph exists already")
)

// findGraph returns the id of a named graph, or NoID for the empty name of the default graph.
func findGraph(snapshot *store.Snapshot, iri string) (store.ID, error) {
	if iri == "" {
		return store.NoID, nil
	}
	id := snapshot.Lookup(rdf.NewIRI(iri))
	if _, found := slices.BinarySearch(snapshot.NamedGraphs(), id); !found {
		return store.NoID, fmt.Errorf("%w: <%s>", ErrNoGraph, iri)
	}
	return id, nil
}

func (w *writing) exists(iri string) bool {
	_, err := findGraph(w.tx.Snapshot(), iri)
	return err == nil
}

func (w *writing) create(iri string) error {
	if w.exists(iri) {
		return fmt.Errorf("%w: <%s>", ErrGraphExists, iri)
	}
	return w.tx.CreateGraph(rdf.NewIRI(iri))
}

// prepareTarget makes sure that a graph exists, and is empty if asked.
func (w *writing) prepareTarget(iri string, empty bool) (created bool, err error) {
	switch {
	case !w.exists(iri):
		return true, w.tx.CreateGraph(rdf.NewIRI(iri))
	case empty:
		return false, w.tx.ClearGraph(graphTerm(iri))
	}
	return false, nil
}

// drop removes a named graph. The default graph is always there, so it is cleared.
func (w *writing) drop(graph rdf.Term) error {
	if graph.IsZero() {
		return w.tx.ClearGraph(graph)
	}
	return w.tx.DropGraph(graph)
}

// eachGraph acts on the graphs that a CLEAR or DROP names.
func (w *writing) eachGraph(scope sparql.GraphScope, iri string, act func(rdf.Term) error) error {
	snapshot := w.tx.Snapshot()
	var graphs []rdf.Term
	if scope == sparql.OneGraph {
		if _, err := findGraph(snapshot, iri); err != nil {
			return err
		}
		graphs = append(graphs, graphTerm(iri))
	}
	if scope == sparql.DefaultGraph || scope == sparql.AllGraphs {
		graphs = append(graphs, rdf.Term{})
	}
	if scope == sparql.NamedGraphs || scope == sparql.AllGraphs {
		for _, id := range snapshot.NamedGraphs() {
			graphs = append(graphs, snapshot.Term(id))
		}
	}
	for _, graph := range graphs {
		if err := cmp.Or(w.ctx.Err(), act(graph)); err != nil {
			return err
		}
	}
	return nil
}

// transferMode tells ADD, COPY and MOVE apart.
type transferMode uint8

const (
	keepBoth      transferMode = 0
	replaceTarget transferMode = 1
	dropSource    transferMode = 2
)

// transfer inserts the triples of one graph into another.
func (w *writing) transfer(from, to string, mode transferMode) error {
	if from == to {
		return nil
	}
	before := w.tx.Snapshot()
	source, err := findGraph(before, from)
	if err != nil {
		return err
	}
	if _, err := w.prepareTarget(to, mode&replaceTarget != 0); err != nil {
		return err
	}
	if err := eachTriple(w.ctx, before, source, graphTerm(to), w.insert); err != nil {
		return err
	}
	if mode&dropSource != 0 {
		return w.drop(graphTerm(from))
	}
	return nil
}
