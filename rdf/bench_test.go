package rdf_test

import (
	"context"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/strata-sparql/strata/internal/generate"
	"github.com/strata-sparql/strata/rdf"
)

func generated(triples int) []rdf.Quad {
	return slices.Collect(generate.Graph(generate.Options{Triples: triples}))
}

func BenchmarkRead(b *testing.B) {
	for _, format := range []rdf.Format{rdf.NTriples, rdf.Turtle, rdf.RDFXML, rdf.JSONLD} {
		b.Run(string(format), func(b *testing.B) {
			const triples = 200_000
			text, err := write(generated(triples), format, generate.Prefixes)
			if err != nil {
				b.Fatal(err)
			}
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				err := rdf.ReadParallel(context.Background(), strings.NewReader(text), rdf.ReadOptions{}, 1, func(int, []rdf.Quad) error { return nil })
				if err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(triples*b.N)/b.Elapsed().Seconds(), "triples/s")
		})
	}
}

func BenchmarkWrite(b *testing.B) {
	quads := generated(50_000)
	for _, format := range []rdf.Format{rdf.NTriples, rdf.Turtle, rdf.RDFXML, rdf.JSONLD} {
		b.Run(string(format), func(b *testing.B) {
			b.ReportAllocs()
			w := rdf.NewWriter(io.Discard, format, generate.Prefixes)
			for i := 0; b.Loop(); i++ {
				if err := w.Write(quads[i%len(quads)]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
