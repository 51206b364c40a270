package planner

import (
	"github.com/strata-sparql/strata/internal/plan"
)

// estimator gives the size of the join of any set of one join graph's
// relations, after the filters that apply to it.
type estimator interface {
	estimate(set relationSet) plan.Estimate
}

// sampler is an estimator that can look at the data.
type sampler interface {
	estimator
	// observe samples sets as far as its budget lasts, and reports whether any estimate changed.
	observe(sets []relationSet) bool
	// sampleOf returns a sample of a set's join, or nil.
	sampleOf(set relationSet) *sample
}

type estimatorFactory func(*joinGraph) estimator

const defaultEstimator = "hybrid"

// Estimators returns the names of the estimators, the default last.
func Estimators() []string { return []string{"independent", "levels", "charsets", "hybrid"} }

func estimatorNamed(name string) (factory estimatorFactory, known bool) {
	switch name {
	case "independent":
		return newIndependent, true
	case "levels":
		return newLevels, true
	case "charsets":
		return newCharsets, true
	case "hybrid":
		return newHybrid, true
	}
	return nil, false
}

// maxRows keeps estimates finite, and sums and products of costs too.
const maxRows = 1e60

// estimateOf completes an estimate of a set from the size of its join before filters.
func (g *joinGraph) estimateOf(set relationSet, joined float64, source plan.Source) plan.Estimate {
	if set.size() == 1 {
		joined, source = g.relations[set.first()].rows, g.relations[set.first()].source
	}
	if share := g.selectivity(set); share < 1 {
		joined, source = joined*share, plan.FromGuess
	}
	rows := min(joined, maxRows)
	stream := rows
	for i := range set.all() {
		stream /= g.relations[i].repeats
	}
	return plan.Estimate{Rows: rows, Stream: max(stream, min(rows, 1)), Source: source}
}
