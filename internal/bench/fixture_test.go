package bench

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/strata-sparql/strata/engine"
	"github.com/strata-sparql/strata/internal/generate"
)

// patient is a time limit that no test reaches, however busy the machine.
const patient = time.Minute

const prefix = "PREFIX : <http://example.org/> "

// friends has four :knows triples, which make three paths of two.
const friends = prefix + `
:ada a :Person ; :knows :bob, :cy ; :age 36 .
:bob a :Person ; :knows :cy ; :age 4 .
:cy :knows :dee .`

func open(t *testing.T, trig string) *engine.DB {
	t.Helper()
	db := must(engine.Open("", engine.Options{}))(t)
	t.Cleanup(func() { _ = db.Close() })
	source := engine.Source{Name: "data.trig", Open: func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(trig)), nil }}
	must(db.Load(t.Context(), []engine.Source{source}, engine.LoadOptions{}))(t)
	return db
}

func openGenerated(t *testing.T, triples int) *engine.DB {
	t.Helper()
	var text strings.Builder
	for q := range generate.Graph(generate.Options{Triples: triples, Seed: 1}) {
		text.WriteString(q.Subject.String() + " " + q.Predicate.String() + " " + q.Object.String() + " .\n")
	}
	return open(t, text.String())
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var text strings.Builder
	if err := write(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q is missing from:\n%s", part, got)
		}
	}
}
