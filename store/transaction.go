package store

import (
	"context"
	"errors"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/store/internal/table"
)

var errTransactionOver = errors.New("the transaction has ended")

// Transaction collects the changes of one Update. It is for one goroutine, and
// ends when the function that was given it returns. Its methods fail once the
// update's context is done.
type Transaction struct {
	ctx    context.Context
	editor *editor
}

// Update runs apply, and commits its changes unless it returns an error or panics.
// They become visible all at once, and are on disk when Update returns nil.
//
// Updates run one at a time, each seeing those before it, and share their syncs.
// apply must not call a method of the store that writes.
func (s *Store) Update(ctx context.Context, apply func(tx *Transaction) error) error {
	b, err := s.runTransaction(ctx, apply)
	if err != nil {
		return err
	}
	return s.commits.await(b)
}

func (s *Store) runTransaction(ctx context.Context, apply func(tx *Transaction) error) (queued *batch, err error) {
	if err := s.acquire(ctx, s.writing); err != nil {
		return nil, err
	}
	defer s.writing.Release(1)
	e := s.currentEditor()
	before := e.state
	tx := &Transaction{ctx, e}
	defer func() {
		if tx.editor = nil; queued == nil {
			e.rollBack(before)
		}
	}()
	if err := apply(tx); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	// Even an update that changed nothing waits its turn: it may have found its
	// work done by one that is not yet durable.
	return s.commits.add(e.encodeSince(&before), e.state)
}

// currentEditor returns the editor, without any commits that the disk refused.
// The caller holds s.writing.
func (s *Store) currentEditor() *editor {
	failed := s.commits.resume()
	if s.editor == nil {
		s.editor = newEditor(s.current.Load().state)
	} else if failed {
		s.editor.rollBack(s.current.Load().state)
	}
	return s.editor
}

func (tx *Transaction) err() error {
	if tx.editor == nil {
		return errTransactionOver
	}
	return tx.ctx.Err()
}

// Snapshot returns the database with the transaction's changes so far. Later ones
// do not show in it. It is valid until the transaction ends and no longer: Retain
// and Release have no effect on it.
func (tx *Transaction) Snapshot() *Snapshot { return tx.editor.snapshot() }

// Insert adds a quad unless it is there, and creates its graph if need be.
func (tx *Transaction) Insert(q rdf.Quad) error {
	if err := tx.err(); err != nil {
		return err
	}
	if err := validate(&q); err != nil {
		return err
	}
	return tx.editor.add(q)
}

// Delete removes a quad if it is there. A graph outlives its last quad.
func (tx *Transaction) Delete(q rdf.Quad) error {
	if err := tx.err(); err != nil {
		return err
	}
	if validate(&q) == nil {
		tx.editor.remove(q)
	}
	return nil
}

// CreateGraph adds an empty named graph unless there is one of that name.
func (tx *Transaction) CreateGraph(name rdf.Term) error {
	if err := tx.err(); err != nil {
		return err
	}
	if !isNode(&name) {
		return invalidGraph(name)
	}
	return tx.editor.add(rdf.Quad{Graph: name})
}

// DropGraph is ClearGraph, and then removes the graph if it is a named one.
func (tx *Transaction) DropGraph(name rdf.Term) error {
	if err := tx.ClearGraph(name); err != nil || name.IsZero() {
		return err
	}
	tx.editor.remove(rdf.Quad{Graph: name})
	return nil
}

// ClearGraph removes the quads of a graph, if there is one of that name. The zero
// Term names the default graph.
func (tx *Transaction) ClearGraph(name rdf.Term) error {
	if err := tx.err(); err != nil {
		return err
	}
	snapshot := tx.Snapshot()
	if name.IsZero() {
		index := snapshot.Index(DefaultGraph, SPO)
		return tx.removeRows(index, 0, 0, index.Len(), NoID)
	}
	index, graph := snapshot.Index(GraphFirst, SPO), snapshot.Lookup(name)
	from, to := index.Find(graph)
	return tx.removeRows(index, 1, from, to, graph)
}

// removeRows removes triples, which start at the given column, from a graph.
func (tx *Transaction) removeRows(index *Index, column, from, to int, graph ID) error {
	for row := from; row < to; row++ {
		if err := tx.err(); err != nil {
			return err
		}
		quad := table.Tuple{Graph: uint32(graph)}
		for i := range Graph {
			quad[i] = uint32(index.At(column+int(i), row))
		}
		tx.editor.set(quad, false)
	}
	return nil
}
