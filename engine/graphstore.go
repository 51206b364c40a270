package engine

import (
	"context"
	"fmt"
	"io"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/sparql"
)

// AddToGraph adds the triples of the sources to the graph with that IRI, or to
// the default graph for an empty one, and reports whether the graph is new. It
// ignores Source.Graph, and refuses a document that names any other graph.
//
// Like Update it is atomic and holds the change in memory; Load suits bulk data.
func (db *DB) AddToGraph(ctx context.Context, graph string, sources ...Source) (created bool, err error) {
	return db.writeGraph(ctx, graph, sources, false)
}

// ReplaceGraph is AddToGraph, except that the graph loses the triples it had.
func (db *DB) ReplaceGraph(ctx context.Context, graph string, sources ...Source) (created bool, err error) {
	return db.writeGraph(ctx, graph, sources, true)
}

// DeleteGraph removes the graph with that IRI, or empties the default graph
// for an empty one. It fails with ErrNoGraph if there is no such graph.
func (db *DB) DeleteGraph(ctx context.Context, graph string) error {
	w := db.newWriting(ctx)
	return w.commit(func() error { return w.eachGraph(sparql.OneGraph, graph, w.drop) })
}

func (db *DB) writeGraph(ctx context.Context, graph string, sources []Source, replace bool) (created bool, err error) {
	if err := validateIRI("graph", graph); err != nil {
		return false, err
	}
	w := db.newWriting(ctx)
	documents := make([][]rdf.Quad, len(sources))
	for i, source := range sources {
		if documents[i], err = w.readGraph(source, graphTerm(graph)); err != nil {
			return false, err
		}
	}
	err = w.commit(func() (err error) {
		created, err = w.prepareTarget(graph, replace)
		for i := 0; err == nil && i < len(documents); i++ {
			err = w.insertAll(documents[i])
		}
		return err
	})
	return created && err == nil, err
}

func (w *writing) readGraph(source Source, graph rdf.Term) (quads []rdf.Quad, err error) {
	if err := source.validate(); err != nil {
		return nil, err
	}
	err = source.read(w.ctx, func(r io.Reader) error {
		for quad, err := range rdf.Read(r, w.readOptions(source)) {
			if err != nil {
				return err
			}
			if !quad.Graph.IsZero() && quad.Graph != graph {
				return fmt.Errorf("%w: %s has triples in another graph, %s; send each graph by itself",
					ErrInvalidOption, source.Name, quad.Graph)
			}
			quad.Graph = graph
			quads = append(quads, quad)
			if err := w.hold(quad); err != nil {
				return err
			}
		}
		return nil
	})
	return quads, err
}
