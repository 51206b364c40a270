package engine_test

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/strata-sparql/strata/engine"
	"github.com/strata-sparql/strata/internal/generate"
)

// BenchmarkPendingChanges asks the same queries of two databases that hold the
// same graph. In one, 1% of it is pending: spread evenly, half insertions and
// half deletions. The aim is a slowdown of at most 1.5.
func BenchmarkPendingChanges(b *testing.B) {
	const triples, spacing = 500_000, 200
	var kept, inserted, deleted strings.Builder
	n := 0
	for quad := range generate.Graph(generate.Options{Triples: triples, Seed: 1}) {
		part := &kept
		switch n++; {
		case n < triples/100: // the schema comes first, and stays
		case n%spacing == 0:
			part = &inserted
		case n%spacing == spacing/2:
			part = &deleted
		}
		part.WriteString(quad.String() + "\n")
	}
	compacted, pending := openChecked(b, "", engine.Options{}), openChecked(b, "", engine.Options{})
	mustLoad(b, compacted, textSource("a.nt", kept.String()+inserted.String()))
	mustLoad(b, pending, textSource("b.nt", kept.String()+deleted.String()))
	mustUpdate(b, pending, "INSERT DATA {"+inserted.String()+"} ; DELETE DATA {"+deleted.String()+"}")

	const prefixes = "PREFIX : <http://example.org/demo/> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> "
	for _, c := range []struct{ name, query string }{
		{"example", generate.ExampleQuery},
		{"star", prefixes + "SELECT (COUNT(*) AS ?n) { ?p :bornIn ?c ; :worksFor ?o ; rdfs:label ?l }"},
		{"chain", prefixes + "SELECT (COUNT(DISTINCT ?c) AS ?n) { ?a :knows ?b . ?b :worksFor ?o . ?o :basedIn ?c }"},
		{"cycle", prefixes + "SELECT (COUNT(*) AS ?n) { ?a :knows ?b . ?b :knows ?c . ?a :knows ?c }"},
		{"group", prefixes + "SELECT ?c (COUNT(*) AS ?n) { ?s a ?c } GROUP BY ?c"},
		{"rows", prefixes + "SELECT * { ?p :bornIn ?c ; rdfs:label ?l }"},
	} {
		b.Run(c.name, func(b *testing.B) {
			// The best of each, taken in turns, is what other work on the machine disturbs least.
			with, without := time.Hour, time.Hour
			for b.Loop() {
				with, without = min(with, timeQuery(b, pending, c.query)), min(without, timeQuery(b, compacted, c.query))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(without.Seconds()*1000, "ms-compacted")
			b.ReportMetric(float64(with)/float64(without), "slowdown")
		})
	}
}

func timeQuery(b *testing.B, db *engine.DB, query string) time.Duration {
	start := time.Now()
	result, err := db.Query(b.Context(), query, engine.QueryOptions{})
	if err != nil {
		b.Fatal(err)
	}
	defer result.Close()
	if err := result.Write(io.Discard, "json"); err != nil {
		b.Fatal(err)
	}
	return time.Since(start)
}
