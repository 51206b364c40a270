package planner

import "github.com/strata-sparql/strata/internal/plan"

const (
	// collapseGain is how many rows must be expected to fold into one for a Collapse to pay.
	collapseGain = 3
	// collapseAbove is the number of rows below which there is nothing to gain.
	collapseAbove = 500
)

// flow returns how many rows of a set's join go on to the next join. Where the
// query only counts, or wants distinct rows, a variable is done with once its
// last pattern is joined, and the rows that differ only in it can fold into one.
// Doing so along a tree of patterns is Yannakakis's algorithm.
func (g *joinGraph) flow(set relationSet, estimate plan.Estimate) float64 {
	if !g.collapses || set == g.everything || set.size() == 1 || estimate.Stream < collapseAbove {
		return estimate.Stream
	}
	_, vars := g.vars(set)
	combinations := 1.0
	for v := range vars.All() {
		occurrences, distinct := 0, estimate.Stream
		for i := range set.all() {
			if r := g.relations[i]; r.certain.Has(v) {
				distinct = min(distinct, r.distinct(v))
				if r.subplan == nil {
					occurrences++
				}
			}
		}
		if occurrences < g.symbols.uses[v] {
			combinations *= distinct
		}
	}
	if combinations*collapseGain > estimate.Stream {
		return estimate.Stream
	}
	return combinations
}

// produced returns how many rows a join makes, given that its sides may have been collapsed.
func produced(left, right, joined *setPlans, collapsedRight bool) float64 {
	rows := joined.estimate.Stream * ratio(left.flow, left.estimate.Stream, 1)
	if collapsedRight {
		rows *= ratio(right.flow, right.estimate.Stream, 1)
	}
	return rows
}

// worthCollapsing reports whether so many rows of a set's join fold into few enough.
func (s *setPlans) worthCollapsing(rows float64) bool {
	return s.flow < s.estimate.Stream && rows >= collapseGain*s.flow
}
