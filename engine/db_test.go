package engine_test

import (
	"errors"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/strata-sparql/strata/engine"
	"github.com/strata-sparql/strata/rdf"
)

func TestOneWriterAndManyReaders(t *testing.T) {
	dir, copied := filepath.Join(t.TempDir(), "db"), filepath.Join(t.TempDir(), "copy")
	if _, err := engine.Open(dir, engine.Options{}); !errors.Is(err, engine.ErrNotFound) {
		t.Errorf("without Create: got %v", err)
	}
	writer := openChecked(t, dir, engine.Options{Create: true})
	mustUpdate(t, writer, "INSERT DATA { :s :p 1 }")
	if _, err := engine.Open(dir, engine.Options{}); !errors.Is(err, engine.ErrLocked) {
		t.Errorf("a second writer: got %v", err)
	}
	reader := openChecked(t, dir, engine.Options{ReadOnly: true})
	if err := reader.Update(t.Context(), "CLEAR ALL", engine.UpdateOptions{}); !errors.Is(err, engine.ErrReadOnly) {
		t.Errorf("a write to a reader: got %v", err)
	}
	mustUpdate(t, writer, "INSERT DATA { :s :p 2 }")
	if err := errors.Join(writer.Compact(t.Context(), engine.CompactOptions{}), reader.Backup(t.Context(), copied)); err != nil {
		t.Fatal(err)
	}
	wantContent(t, openChecked(t, copied, engine.Options{}), ":s :p 1 .")
}

func TestCloseRemovesATemporaryDatabase(t *testing.T) {
	parent := t.TempDir()
	t.Setenv("TMPDIR", parent)
	db := databaseOf(t, ":s :p :o .", engine.Options{})
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}
	if left, err := os.ReadDir(parent); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
	_, queryErr := db.Query(t.Context(), "ASK {}", engine.QueryOptions{})
	_, loadErr := db.Load(t.Context(), nil, engine.LoadOptions{})
	for _, err := range []error{queryErr, loadErr, db.Err(), db.Maintain(t.Context()),
		db.Update(t.Context(), "CLEAR ALL", engine.UpdateOptions{}), db.Dump(t.Context(), io.Discard, engine.DumpOptions{})} {
		if !errors.Is(err, engine.ErrClosed) {
			t.Errorf("got %v, want ErrClosed", err)
		}
	}
}

func TestMaintainDoesWhatIsDue(t *testing.T) {
	log := make(lineChannel, 10)
	db := databaseOf(t, ":s :p (1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25) .",
		engine.Options{CompactAfter: 20, Logger: slog.New(slog.NewTextHandler(log, nil))})
	for _, c := range []struct{ update, want string }{
		{"INSERT DATA { :tom a :Cat }", ""},
		{"INSERT DATA { :Cat <" + rdf.RDFSSubClassOf + "> :Animal }", "rebuilt the statistics"},
		{"INSERT DATA { :a :p 1, 2, 3, 4, 5, 6, 7, 8 }", "rebuilt the statistics"},
		{"INSERT DATA { :b :p 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 }", "compacted"},
	} {
		mustUpdate(t, db, c.update)
		if err := errors.Join(db.Maintain(t.Context()), db.Maintain(t.Context())); err != nil {
			t.Fatal(err)
		}
		if want := min(len(c.want), 1); len(log) != want {
			t.Fatalf("after %s: %d things were done, want %d", c.update, len(log), want)
		}
		if c.want != "" && !strings.Contains(<-log, c.want) {
			t.Errorf("after %s: the log does not say %q", c.update, c.want)
		}
	}
}

// lineChannel is a log that the background may write to while a test reads.
type lineChannel chan string

func (c lineChannel) Write(line []byte) (int, error) {
	c <- string(line)
	return len(line), nil
}

func TestCompactionRunsInTheBackground(t *testing.T) {
	t.Parallel()
	db := databaseOf(t, ":s :p 1 .", engine.Options{CompactAfter: 2})
	mustUpdate(t, db, "INSERT DATA { :s :p 2, 3 }")
	for deadline := time.Now().Add(time.Minute); db.Status().Pending > 0; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("nothing was compacted")
		}
	}
	wantContent(t, db, ":s :p 1, 2, 3 .")
}

func TestEntailmentFollowsUpdatesAtOnce(t *testing.T) {
	db := databaseOf(t, ":tom a :Cat .", engine.Options{})
	const axiom = " DATA { :Cat <" + rdf.RDFSSubClassOf + "> :Animal }"
	for _, c := range []struct {
		update string
		want   []string
	}{{"", nil}, {"INSERT" + axiom, []string{"<http://example.org/tom>"}}, {"DELETE" + axiom, nil}} {
		mustUpdate(t, db, c.update)
		if got := solutionsOf(t, db, "SELECT ?x { ?x a :Animal }", engine.QueryOptions{Entailment: "rdfs"}); !slices.Equal(got, c.want) {
			t.Errorf("after %q: got %v", c.update, got)
		}
	}
}
