package sparql_test

import (
	"fmt"
	"testing"

	"github.com/strata-sparql/strata/sparql"
)

const fivePatterns = `SELECT * WHERE {
	?person <http://example.org/resource/graduatedFrom> <http://example.org/resource/Some_University> .
	?person <http://example.org/resource/wasBornIn> ?city .
	?person <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://example.org/resource/Football_player> .
	?person <http://example.org/resource/playsFor> ?team .
	?team <http://example.org/resource/isLocatedIn> ?city . }`

const report = `PREFIX : <http://example.org/resource/>
	SELECT ?city (COUNT(DISTINCT ?person) AS ?people) WHERE {
		?person a/:subClassOf* :Player ; :wasBornIn ?city ; :hasAge ?age .
		OPTIONAL { ?city :label ?name FILTER(LANG(?name) = "en") }
		FILTER(?age >= 18 && ?age < 40)
	} GROUP BY ?city ORDER BY DESC(?people) LIMIT 10`

func benchmarkQuery(b *testing.B, name, text string) {
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		b.SetBytes(int64(len(text)))
		b.RunParallel(func(runs *testing.PB) {
			for runs.Next() {
				if _, err := sparql.ParseQuery(text, sparql.ParseOptions{}); err != nil {
					b.Error(err)
				}
			}
		})
	})
}

func BenchmarkParseQuery(b *testing.B) {
	benchmarkQuery(b, "five-patterns", fivePatterns)
	benchmarkQuery(b, "report", report)
}

// Equal throughput at both sizes shows that the time is linear.
func BenchmarkParseLongQuery(b *testing.B) {
	for _, n := range []int{5_000, 50_000} {
		for name, text := range longQueries(n) {
			benchmarkQuery(b, fmt.Sprint(name, "-", n), text)
		}
	}
}

func BenchmarkParseInsertData(b *testing.B) {
	text := insertData(100_000)
	b.ReportAllocs()
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if _, err := sparql.ParseUpdate(text, sparql.ParseOptions{}); err != nil {
			b.Fatal(err)
		}
	}
}
