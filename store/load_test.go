package store

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/strata-sparql/strata/rdf"
)

// readFiles returns the content of a database's files by relative path, the lock's aside.
func readFiles(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasPrefix(path, lockName) {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, path))
		files[path] = string(data)
		return err
	}))
	return files
}

func TestSpillingWritesTheSameFiles(t *testing.T) {
	quads := numbered(0, 6000)
	for i, q := range quads[:3000] {
		q.Graph = iri("graph%d", i%5)
		quads = append(quads, q, quads[i])
	}
	roomy, tight := newStore(t), newStore(t)
	if report := load(t, roomy, LoadOptions{}, quads...); report.Spills != 0 || report.Read != 12000 || report.Added != 9000 {
		t.Errorf("with room: %+v", report)
	}
	if report := load(t, tight, LoadOptions{Memory: 100 << 10}, quads...); report.Spills < 5 {
		t.Errorf("with little room: %+v", report)
	}
	if !maps.Equal(readFiles(t, roomy.dir), readFiles(t, tight.dir)) {
		t.Error("the files differ")
	}
	expectContent(t, tight, newModel(quads...))
}

func TestAFailedLoadLeavesTheDatabaseAsItWas(t *testing.T) {
	s := newStore(t, numbered(0, 20)...)
	must(t, s.Update(t.Context(), inserting(numbered(20, 30)...)))
	before, failure := readFiles(t, s.dir), errors.New("failure")
	add := func(l *Loader) error { return l.Add(0, numbered(100, 400)) }
	try := func(ctx context.Context, name string, want error, o LoadOptions, produce func(*Loader) error) {
		o.Memory = 1
		if _, err := s.Load(ctx, o, produce); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", name, err, want)
		}
		if !maps.Equal(readFiles(t, s.dir), before) {
			t.Errorf("%s: the files changed", name)
		}
	}
	try(t.Context(), "producer", failure, LoadOptions{}, func(l *Loader) error { return errors.Join(add(l), failure) })
	try(t.Context(), "ignored error", ErrInvalidQuad, LoadOptions{}, func(l *Loader) error {
		_ = l.Add(0, about(rdf.Term{}))
		return add(l)
	})
	fail := func(context.Context, *Snapshot) (map[string][]byte, error) { return nil, failure }
	try(t.Context(), "derive", failure, LoadOptions{Derive: fail}, add)
	for _, phase := range []string{"reading", "sorting terms", "writing indexes", "committing"} {
		ctx, cancel := context.WithCancel(t.Context())
		try(ctx, phase, context.Canceled, LoadOptions{Progress: func(now string) {
			if now == phase {
				cancel()
			}
		}}, add)
		cancel()
	}
	expectContent(t, s, newModel(numbered(0, 30)...))
}

func TestCloseCancelsALoad(t *testing.T) {
	s, closed := newStore(t), make(chan error)
	_, err := s.Load(t.Context(), LoadOptions{}, func(l *Loader) (err error) {
		go func() { closed <- s.Close() }()
		for err == nil {
			err = l.Add(0, nil)
		}
		return err
	})
	must(t, <-closed)
	if !errors.Is(err, context.Canceled) || !errors.Is(s.Err(), ErrClosed) || !errors.Is(s.Update(t.Context(), inserting()), ErrClosed) {
		t.Errorf("the load returned %v, and the store reports %v", err, s.Err())
	}
}

func TestRecordsLastForOneGeneration(t *testing.T) {
	s := newStore(t)
	expectRecords := func(want map[string]string) {
		t.Helper()
		for _, s := range []*Store{s, openStore(t, s.dir, Options{ReadOnly: true})} {
			snapshot := s.Snapshot()
			for _, name := range []string{"size", "empty", "later"} {
				wanted, present := want[name]
				if value, ok := snapshot.Record(name); ok != present || string(value) != wanted {
					t.Errorf("record %q is %q, %v; want %q, %v", name, value, ok, wanted, present)
				}
			}
			snapshot.Release()
		}
	}
	load(t, s, LoadOptions{Derive: func(_ context.Context, next *Snapshot) (map[string][]byte, error) {
		return map[string][]byte{"size": {'0' + byte(next.Index(DefaultGraph, SPO).Len())}, "empty": {}}, nil
	}}, numbered(0, 7)...)
	must(t, s.Update(t.Context(), inserting(numbered(7, 8)...)))
	expectRecords(map[string]string{"size": "7", "empty": ""})

	must(t, s.PutRecords(1, map[string][]byte{"size": nil, "later": []byte("yes")}))
	must(t, s.Update(t.Context(), inserting(numbered(8, 9)...)))
	expectRecords(map[string]string{"empty": "", "later": "yes"})
	expectContent(t, openStore(t, s.dir, Options{ReadOnly: true}), newModel(numbered(0, 9)...))

	must(t, s.Compact(t.Context(), LoadOptions{}))
	if err := s.PutRecords(1, map[string][]byte{"later": {}}); !errors.Is(err, ErrStaleGeneration) {
		t.Errorf("records for an old generation: %v", err)
	}
	expectRecords(nil)
}

func TestCompactionDropsUnusedTermsAndThenOldFiles(t *testing.T) {
	quads := about(iri("deleted"), iri("kept"))
	s := newStore(t, quads...)
	old := s.Snapshot()
	must(t, s.Update(t.Context(), func(tx *Transaction) error { return tx.Delete(quads[0]) }))
	must(t, s.Compact(t.Context(), LoadOptions{}))
	current := s.Snapshot()
	defer current.Release()
	if current.MaxID() != 3 || current.Pending() != 0 || current.Generation() != 2 {
		t.Errorf("generation %d has %d terms and %d changes", current.Generation(), current.MaxID(), current.Pending())
	}
	must(t, s.Close())
	newModel(quads...).compare(t, old)
	old.Release()
	if left := generationsIn(s.dir); !slices.Equal(left, []uint64{2}) {
		t.Errorf("generations on disk: %v", left)
	}
}
