package store

import (
	"context"
	"errors"
	"os"
	"runtime"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/strata-sparql/strata/rdf"
)

func TestAnAbortedTransactionLeavesNoTrace(t *testing.T) {
	s := newStore(t, numbered(0, 5)...)
	insert := inserting(numbered(50, 60)...)
	if err := s.Update(t.Context(), inserting(numbered(50, 51)[0], rdf.Quad{Subject: rdf.NewString("s")})); !errors.Is(err, ErrInvalidQuad) {
		t.Errorf("a literal subject: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var leaked *Transaction
	if err := s.Update(ctx, func(tx *Transaction) error { defer cancel(); leaked = tx; return insert(tx) }); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled update: %v", err)
	}
	if err := insert(leaked); !errors.Is(err, errTransactionOver) {
		t.Errorf("a transaction that has ended: %v", err)
	}
	func() {
		defer func() {
			if recover() == nil {
				t.Error("the panic was swallowed")
			}
		}()
		_ = s.Update(t.Context(), func(tx *Transaction) error { panic(insert(tx)) })
	}()
	must(t, s.Update(t.Context(), inserting(numbered(5, 9)...)))
	expectContent(t, s, newModel(numbered(0, 9)...))
	expectContent(t, openStore(t, s.dir, Options{ReadOnly: true}), newModel(numbered(0, 9)...))
}

// updateWhileSyncing holds up the sync of one update until followers more are
// queued, and then ends it with outcome. It returns the errors and the syncs made.
func updateWhileSyncing(t *testing.T, s *Store, followers int, outcome error) (errs []error, syncs int) {
	results, queued := make(chan error), make(chan struct{})
	s.commits.log.Sync = func(file *os.File) error {
		if syncs++; syncs > 1 {
			return file.Sync()
		}
		for n := range followers {
			go func() {
				results <- s.Update(t.Context(), func(tx *Transaction) error {
					defer func() { queued <- struct{}{} }()
					return inserting(numbered(101+n, 102+n)...)(tx)
				})
			}()
			<-queued
		}
		// The last follower has queued its commit once it gives up the lock.
		must(t, s.writing.Acquire(t.Context(), 1))
		s.writing.Release(1)
		if snapshot := s.current.Load(); snapshot.Pending() != 0 {
			t.Error("a change is visible before it is durable")
		}
		return outcome
	}
	errs = append(errs, s.Update(t.Context(), inserting(numbered(100, 101)...)))
	for range followers {
		errs = append(errs, <-results)
	}
	return errs, syncs
}

func TestConcurrentUpdatesShareASync(t *testing.T) {
	s := newStore(t)
	errs, syncs := updateWhileSyncing(t, s, 7, nil)
	must(t, errors.Join(errs...))
	if syncs != 2 {
		t.Errorf("%d syncs, want one for the first update and one for the rest", syncs)
	}
	expectContent(t, openStore(t, s.dir, Options{ReadOnly: true}), newModel(numbered(100, 108)...))
}

func TestAFailedSyncFailsTheUpdatesBuiltOnItAndNoOthers(t *testing.T) {
	s, failure := newStore(t, numbered(0, 5)...), errors.New("input/output error")
	errs, _ := updateWhileSyncing(t, s, 3, failure)
	for i, err := range errs {
		if !errors.Is(err, failure) {
			t.Errorf("update %d returned %v", i, err)
		}
	}
	expectContent(t, s, newModel(numbered(0, 5)...))
	expectContent(t, openStore(t, s.dir, Options{ReadOnly: true}), newModel(numbered(0, 5)...))

	want := append(numbered(0, 5), numbered(102, 110)...)
	must(t, s.Update(t.Context(), inserting(want...)))
	expectContent(t, s, newModel(want...))
	expectContent(t, openStore(t, s.dir, Options{ReadOnly: true}), newModel(want...))
}

func TestReadersSeeWholeUpdatesWhileTheBaseIsReplaced(t *testing.T) {
	const writers, updates, quadsEach = 3, 40, 4
	s := newStore(t)
	var writing, others errgroup.Group
	var done atomic.Bool
	for writer := range writers {
		writing.Go(func() (err error) {
			for n := writer * updates; n < (writer+1)*updates && err == nil; n++ {
				err = s.Update(t.Context(), inserting(numbered(n*quadsEach, (n+1)*quadsEach)...))
			}
			return err
		})
	}
	repeat := func(step func() error) {
		others.Go(func() (err error) {
			for !done.Load() && err == nil {
				err = step()
				runtime.Gosched()
			}
			return err
		})
	}
	read := func(s *Store) error {
		snapshot := s.Snapshot()
		defer snapshot.Release()
		x, other := snapshot.Index(DefaultGraph, SPO), snapshot.Index(AllGraphs, POS)
		if x.Len()%quadsEach != 0 || x.Len() != other.Len() || x.Len() > 0 && snapshot.Lookup(snapshot.Term(x.At(2, 0))) != x.At(2, 0) {
			return errors.New("a snapshot holds part of an update")
		}
		return nil
	}
	repeat(func() error { return s.Compact(t.Context(), LoadOptions{}) })
	repeat(func() error { return read(s) })
	repeat(func() error {
		reader, err := Open(s.dir, Options{ReadOnly: true})
		if err != nil {
			return err
		}
		return errors.Join(read(reader), reader.Close())
	})
	err := writing.Wait()
	done.Store(true)
	must(t, errors.Join(err, others.Wait()))
	expectContent(t, s, newModel(numbered(0, writers*updates*quadsEach)...))
	must(t, s.Check(t.Context()))
}
