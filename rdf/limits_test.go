package rdf_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/strata-sparql/strata/rdf"
)

func TestDepthLimit(t *testing.T) {
	nest := func(open, inner, shut string, n int) string {
		return strings.Repeat(open, n) + inner + strings.Repeat(shut, n)
	}
	for _, document := range []func(n int) string{
		func(n int) string { return prefix + ":s :p " + nest("[ :p ", "1", "]", n) + " ." },
		func(n int) string { return prefix + ":s :p " + nest("(", "1", ")", n) + " ." },
		func(n int) string { return inXML(nest("<e:p rdf:parseType='Resource'>", "", "</e:p>", n-2)) },
		func(n int) string { return nest(`{"a:p": `, "1", "}", n) },
	} {
		for _, limit := range []int{10, rdf.DefaultMaxDepth} {
			o := rdf.ReadOptions{MaxDepth: limit % rdf.DefaultMaxDepth}
			mustRead(t, document(limit), o)
			if _, err := read(document(limit+1), o); err == nil || !strings.Contains(err.Error(), fmt.Sprint("more than ", limit, " levels")) {
				t.Errorf("%.200s: got %v", document(10), err)
			}
		}
	}
}

func TestExpansionLimit(t *testing.T) {
	entities := `<!DOCTYPE r [<!ENTITY e0 "` + strings.Repeat("x", 10_000) + `">`
	for i := range 9 {
		entities += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	entities += "]>"
	long := "http://e/" + strings.Repeat("x", 10_000) + "/"
	for name, text := range map[string]string{
		"gzip":               gzipped(strings.Repeat(" ", 2<<20)),
		"zstd":               zstded(strings.Repeat(" ", 2<<20)),
		"entities in text":   entities + inXML("<e:p>&e9;</e:p>"),
		"entities in values": entities + inXML("<e:p e:q='&e9;'/>"),
		"prefix":             "@prefix : <" + long + "> . " + strings.Repeat(": : : . ", 100),
		"one statement":      prefix + ":s :p " + strings.Repeat("1,", 10_000) + "1 .",
		"one object":         inJSON("[" + strings.Repeat("1,", 10_000) + "1]"),
		"base":               "@base <" + long + "> . " + strings.Repeat("<> <> <> . ", 100),
		"namespace":          inXML("<e:p rdf:parseType='Resource' xmlns='" + long + "'>" + strings.Repeat("<p/>", 200) + "</e:p>"),
		"context":            `{"@context": {"p": "` + long + `"}, "p": [` + strings.Repeat("1,", 200) + "1]}",
	} {
		if _, err := read(text, rdf.ReadOptions{MaxExpansion: 1 << 20, Skip: func(*rdf.SyntaxError) {}}); !errors.Is(err, rdf.ErrExpansionLimit) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, err := read(entities+inXML("<e:p>&e9;</e:p>"), rdf.ReadOptions{}); !errors.Is(err, rdf.ErrExpansionLimit) {
		t.Errorf("entities by default: got %v", err)
	}
}

func TestReadingStops(t *testing.T) {
	quads, refused := generated(5000), errors.New("refused")
	for _, format := range allFormats {
		text, o := must(write(quads, format, nil)), rdf.ReadOptions{}.WithChunkSize(1000)
		for _, workers := range []int{1, 3} {
			err := rdf.ReadParallel(t.Context(), strings.NewReader(text), o, workers, func(int, []rdf.Quad) error { return refused })
			if err != refused {
				t.Errorf("%s, refused by emit: got %v", format, err)
			}
			ctx, cancel := context.WithCancel(t.Context())
			err = rdf.ReadParallel(ctx, strings.NewReader(text), o, workers, func(int, []rdf.Quad) error { cancel(); return nil })
			if cancel(); !errors.Is(err, context.Canceled) {
				t.Errorf("%s, cancelled: got %v", format, err)
			}
		}
		for range rdf.Read(strings.NewReader(text), o) {
			break // The runtime panics if the sequence goes on.
		}
	}
}

func TestNoAllocationPerTerm(t *testing.T) {
	const triples = 20_000
	for _, format := range []rdf.Format{rdf.NTriples, rdf.Turtle, rdf.RDFXML} {
		text := must(write(generated(triples), format, map[string]string{"d": "http://example.org/demo/"}))
		allocations := testing.AllocsPerRun(1, func() {
			must(0, rdf.ReadParallel(t.Context(), strings.NewReader(text), rdf.ReadOptions{}, 1, discard))
		})
		if allocations > triples/20 {
			t.Errorf("%s: %v allocations for %d triples", format, allocations, triples)
		}
	}
}
