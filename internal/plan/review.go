package plan

import "github.com/strata-sparql/strata/sparql"

// Counter returns the number of solutions that a pattern has in the default
// graph of the query under review, or false if it cannot tell in time.
type Counter func(pattern sparql.Operator) (rows float64, counted bool)

// Review sets a plan's joins against their true sizes. It covers the joins among
// the triple patterns and paths of the default graph, with their filters.
type Review struct {
	// Joins are those that were counted, and SkippedJoins is the number of the others.
	Joins        []JoinSize
	SkippedJoins int
	// Regret is the cost of the chosen joins over that of the best, both under
	// true sizes. It is zero if there are none, or if one of them was not counted.
	Regret float64
	// Unpriced is the number of other joins that could not be counted, and so were
	// taken to be too large for the best plan. If one is not, Regret is too low.
	Unpriced int
}

// JoinSize is the estimated and the true number of rows of a join of so many patterns.
type JoinSize struct {
	Patterns          int
	Estimated, Actual float64
}
