package engine

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/strata-sparql/strata/internal/explain"
	"github.com/strata-sparql/strata/store"
)

// ExplainOptions are the choices of Explain.
type ExplainOptions struct {
	QueryOptions
	// Analyze also runs the query, and adds each operator's actual rows and time.
	Analyze bool
}

// Explanation is the plan of a query, with its estimates. It encodes to the JSON that Write gives.
type Explanation struct {
	report *explain.Report
}

// Explain returns the very plan that Query would run.
func (db *DB) Explain(ctx context.Context, text string, o ExplainOptions) (*Explanation, error) {
	v, err := db.view()
	if err != nil {
		return nil, err
	}
	defer v.release()
	query, err := db.parse(ctx, text, o.QueryOptions)
	if err != nil {
		return nil, err
	}
	options := db.plannerOptions(o.QueryOptions)
	options.Explain = true
	started := time.Now()
	ready, err := db.prepare(ctx, v, query, options, o.Entailment, db.queries.cachesFor(v))
	if err != nil {
		return nil, err
	}
	facts := explain.Facts{Plan: ready.plan, Prefixes: shortNames(v, query), Planning: time.Since(started), Snapshot: v.snapshot}
	facts.Stale = v.statistics.Stale(v.snapshot)
	if o.Analyze {
		result := &Result{ctx: ctx, db: db, view: v, prepared: ready}
		if facts.Execution, err = result.start(true, query.Form); err != nil {
			return nil, err
		}
		started = time.Now()
		if err := facts.Execution.Run(ctx, func([][]store.ID, int) error { return nil }); err != nil {
			return nil, err
		}
		facts.Running = time.Since(started)
	}
	return &Explanation{explain.NewReport(facts)}, nil
}

// MarshalJSON implements json.Marshaler.
func (e *Explanation) MarshalJSON() ([]byte, error) { return json.Marshal(e.report) }

// Write writes the plan as "text", which is a tree for people, "json", or Graphviz "dot".
func (e *Explanation) Write(w io.Writer, format string) error {
	switch format {
	case "text":
		return e.report.WriteText(w)
	case "json":
		return e.report.WriteJSON(w)
	case "dot":
		return e.report.WriteDOT(w)
	}
	return fmt.Errorf("%w: a plan has no format %q; choose text, json or dot", ErrInvalidOption, format)
}
