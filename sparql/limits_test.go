package sparql_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/strata-sparql/strata/sparql"
)

// numbered repeats a format that takes the number of the repetition.
func numbered(format string, n int) string {
	var out strings.Builder
	for i := range n {
		fmt.Fprintf(&out, format, i)
	}
	return out.String()
}

// longQueries are flat lists of n members, each with a variable of its own.
func longQueries(n int) map[string]string {
	return map[string]string{
		"triples":  "SELECT * {" + numbered("?v%d <p> [] .", n) + "}",
		"union":    "SELECT * {" + numbered("{ ?v%d <p> 1 } UNION ", n) + "{} }",
		"optional": "SELECT * {" + numbered("OPTIONAL { ?v%d <p> 1 }", n) + "}",
		"bind":     "SELECT * {" + numbered("BIND(1 AS ?v%d)", n) + "}",
		"or":       "SELECT" + numbered(" ?v%d", n) + "{ FILTER(" + numbered("?v%d = 1 || ", n) + "false) }",
		"filters":  "SELECT * {" + numbered("?v%d <p> 1 FILTER(true)", n) + "}",
		"columns":  "SELECT " + numbered("(SUM(?x%d) AS ?v%[1]d)", n) + "{}",
		"values":   "SELECT * { VALUES (" + numbered("?v%d ", n) + ") { (" + strings.Repeat("true", n) + ") } }",
	}
}

func TestLongFlatLists(t *testing.T) {
	const n = 10_000
	for name, text := range longQueries(n) {
		if got := len(parseQuery(t, text, "").Variables); got != n {
			t.Errorf("%s: got %d columns", name, got)
		}
	}
	if rows := parseQuery(t, "ASK { VALUES (?x) {"+numbered("(%d)", n)+"} }", "").Root.(*sparql.Values).Rows; len(rows) != n {
		t.Errorf("got %d rows", len(rows))
	}
}

func insertData(triples int) string {
	return "INSERT DATA {" + numbered("<http://example.org/resource/subject-%d> <http://example.org/ontology/label> 'label number %[1]d' .\n", triples) + "}"
}

func TestTenMegabytesOfData(t *testing.T) {
	const n = 100_000
	u, err := sparql.ParseUpdate(insertData(n), sparql.ParseOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if quads := u.Operations[0].(*sparql.InsertData).Quads; len(quads) != n || quads[n-1].Object.Value != "label number 99999" {
		t.Errorf("got %d quads", len(quads))
	}
}

func TestLimits(t *testing.T) {
	const deep = 1_000_000
	for text, want := range map[string]string{
		"ASK " + strings.Repeat("{", deep):                                                               "nest more than 256 deep",
		"ASK { FILTER" + strings.Repeat("(", deep):                                                       "nest more than 256 deep",
		"ASK { ?s " + strings.Repeat("(", deep):                                                          "nest more than 256 deep",
		"ASK { " + strings.Repeat("[ a ", deep):                                                          "nest more than 256 deep",
		"ASK { FILTER(1" + strings.Repeat("+1", 100_001) + ") }":                                         "chained together",
		"PREFIX : <" + strings.Repeat("x", deep) + "> ASK { ?s ?p (" + strings.Repeat(": ", 200) + ") }": "expand to more than",
	} {
		_, err := sparql.ParseQuery(text, sparql.ParseOptions{})
		if fault, ok := errors.AsType[*sparql.SyntaxError](err); !ok || !strings.Contains(fault.Message, want) {
			t.Errorf("%.20s: got %v, want %s", text, err, want)
		}
	}
	for maxDepth, allowed := range map[int]bool{2: false, 3: true} {
		if _, err := sparql.ParseQuery("ASK {{{}} {}}", sparql.ParseOptions{MaxDepth: maxDepth}); (err == nil) != allowed {
			t.Errorf("MaxDepth %d: got %v", maxDepth, err)
		}
	}
}

// expiringContext is cancelled once it has been asked a number of times.
type expiringContext struct {
	context.Context
	left int
}

func (c *expiringContext) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationAtEveryStage(t *testing.T) {
	text := insertData(3000)
	for checks := 0; ; checks++ {
		u, err := sparql.ParseUpdate(text, sparql.ParseOptions{Context: &expiringContext{t.Context(), checks}})
		if err == nil {
			if checks < 4 {
				t.Errorf("the context was asked only %d times", checks)
			}
			return
		}
		if u != nil || !errors.Is(err, context.Canceled) {
			t.Fatalf("got %v, %v", u, err)
		}
	}
}
