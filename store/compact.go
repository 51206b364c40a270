package store

import (
	"context"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/store/internal/bulk"
)

// Compact folds the pending changes into a new generation, and drops the terms
// that are no longer used. Updates go on meanwhile, and are the new generation's
// pending changes; they wait only while the catalog is replaced. The old files
// are removed when their last snapshot is released.
func (s *Store) Compact(ctx context.Context, o LoadOptions) error {
	if err := s.acquire(ctx, s.rebuilding); err != nil {
		return err
	}
	defer s.rebuilding.Release(1)
	r := s.newRebuild(ctx, o)
	defer r.close()
	if err := r.build(func(*bulk.Builder) error { return nil }); err != nil {
		return err
	}
	// Catch up twice, so that only the last few changes keep the writers waiting.
	carried, err := r.carryOver(r.previous.Pending())
	if err != nil {
		return err
	}
	if err := s.acquire(r.ctx, s.writing); err != nil {
		return err
	}
	defer s.writing.Release(1)
	s.commits.drain()
	if _, err := r.carryOver(carried); err != nil {
		return err
	}
	return r.install()
}

// carryOver repeats in the new generation the committed changes from the given
// one on, and returns the number of the next.
func (r *rebuild) carryOver(from int) (int, error) {
	current := r.store.Snapshot()
	defer current.Release()
	term := func(c change, p Position) rdf.Term { return current.Term(ID(c.quad[p])) }
	for _, c := range current.changes[from:] {
		q := rdf.Quad{Subject: term(c, Subject), Predicate: term(c, Predicate), Object: term(c, Object), Graph: term(c, Graph)}
		if !c.added {
			r.next.remove(q)
		} else if err := r.next.add(q); err != nil {
			return 0, err
		}
	}
	return len(current.changes), nil
}
