package server

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/strata-sparql/strata/internal/bench"
)

// The bounds of the benchmark that any reader may start.
const (
	defaultBenchQueries = 60
	maxBenchQueries     = 500
	benchCountTimeout   = 500 * time.Millisecond
)

type accuracyAnswer struct {
	Queries    int                 `json:"queries"`
	Estimators []estimatorAccuracy `json:"estimators"`
	Plots      []bench.Plot        `json:"plots"`
}

// estimatorAccuracy has the q-errors of whole queries, and the median planning time.
type estimatorAccuracy struct {
	Name       string  `json:"name"`
	Median     float64 `json:"median"`
	P95        float64 `json:"p95"`
	P99        float64 `json:"p99"`
	Max        float64 `json:"max"`
	PlanningMS float64 `json:"planning_ms"`
}

// accuracy draws a workload from the served graph, and compares the estimators on it.
func (s *Server) accuracy(x *exchange) error {
	p, err := x.urlParameters()
	if err != nil {
		return err
	}
	queries, badQueries := p.whole("queries", defaultBenchQueries, 1, maxBenchQueries)
	seed, badSeed := p.whole("seed", 1, 0, math.MaxUint64)
	if err := errors.Join(badQueries, badSeed); err != nil {
		return err
	}
	return s.read(x, func(ctx context.Context) error {
		workload, err := bench.Draw(ctx, s.db, bench.DrawOptions{Queries: int(queries), Seed: seed, Timeout: benchCountTimeout})
		if errors.Is(err, bench.ErrNothingToDraw) {
			return refuse(http.StatusUnprocessableEntity, "%v", err)
		} else if err != nil {
			return err
		}
		report, err := bench.MeasureAccuracy(ctx, s.db, workload, bench.AccuracyOptions{Timeout: benchCountTimeout, WholeOnly: true})
		if err != nil {
			return err
		}
		answer := accuracyAnswer{Queries: len(report.Queries), Plots: report.Plots()}
		for _, e := range report.Estimators {
			q := e.Queries
			answer.Estimators = append(answer.Estimators, estimatorAccuracy{e.Name, q.Median, q.P95, q.P99, q.Max, e.PlanningMS.Median})
		}
		body, err := json.Marshal(answer)
		if err != nil {
			return err
		}
		return x.sendWhole(http.StatusOK, "application/json", body)
	})
}

// whole reads a whole number within bounds. An unfilled field of a form is the fallback.
func (p parameters) whole(name string, fallback, least, most uint64) (uint64, error) {
	text, err := p.one(name, "")
	if err != nil || text == "" {
		return fallback, err
	}
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil || n < least || n > most {
		return 0, refuse(http.StatusBadRequest, "%s is %q, but must be a whole number from %d to %d", name, text, least, most)
	}
	return n, nil
}
