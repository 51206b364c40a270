package engine_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/strata-sparql/strata/engine"
	"github.com/strata-sparql/strata/internal/explain"
	"github.com/strata-sparql/strata/internal/generate"
)

var rewriteGolden = flag.Bool("rewrite-plans", false, "write the golden plans instead of comparing them")

func openGenerated(t *testing.T, triples int) *engine.DB {
	t.Helper()
	var data bytes.Buffer
	for quad := range generate.Graph(generate.Options{Triples: triples, Seed: 1}) {
		fmt.Fprintln(&data, quad.Subject, quad.Predicate, quad.Object, ".")
	}
	db := openChecked(t, "", engine.Options{})
	mustLoad(t, db, textSource("generated.nt", data.String()))
	return db
}

func explained(t *testing.T, db *engine.DB, query string, o engine.ExplainOptions, format string) []byte {
	t.Helper()
	explanation, err := db.Explain(t.Context(), query, o)
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	if err := explanation.Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func analyzed(t *testing.T, db *engine.DB, query, estimator string) explain.Report {
	t.Helper()
	var report explain.Report
	options := engine.ExplainOptions{QueryOptions: engine.QueryOptions{Estimator: estimator}, Analyze: true}
	if err := json.Unmarshal(explained(t, db, query, options, "json"), &report); err != nil {
		t.Fatal(err)
	}
	return report
}

// A golden plan has no times, and its estimates have three digits, so that it is the same on every machine.
func writeGolden(out io.Writer, operator *explain.Operator, depth int) {
	label := strings.Repeat("  ", depth) + strings.TrimSpace(operator.Operator+" "+operator.Detail)
	_, _ = fmt.Fprintf(out, "%9.3g %-12s %8d  %s\n", operator.EstimatedRows, operator.EstimateSource, *operator.ActualRows, label)
	for _, child := range operator.Children {
		writeGolden(out, child, depth+1)
	}
}

func TestGoldenPlans(t *testing.T) {
	db := openGenerated(t, 60_000)
	queries, err := filepath.Glob("../testdata/plans/*.rq")
	if err != nil || len(queries) == 0 {
		t.Fatal("no queries", err)
	}
	for _, path := range queries {
		t.Run(filepath.Base(path), func(t *testing.T) {
			query, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			var got strings.Builder
			for _, estimator := range []string{"hybrid", "levels"} {
				fmt.Fprintf(&got, " estimate source         actual  plan of %s\n", estimator)
				writeGolden(&got, analyzed(t, db, string(query), estimator).Plan, 0)
			}
			golden := strings.TrimSuffix(path, ".rq") + ".plan"
			if *rewriteGolden {
				if err := os.WriteFile(golden, []byte(got.String()), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			want, err := os.ReadFile(golden)
			if diff := cmp.Diff(string(want), got.String()); err != nil || diff != "" {
				t.Errorf("the plan has changed (%v); if that is meant, run with -rewrite-plans\n%s", err, diff)
			}
		})
	}
}
