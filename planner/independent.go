package planner

import "github.com/strata-sparql/strata/internal/plan"

// independent is the textbook estimator (Selinger et al.): values are uniform,
// patterns are independent, and at a join the side with fewer distinct values
// finds all of them on the other side.
type independent struct {
	graph *joinGraph
	// distinct is indexed by join variable, then by relation.
	distinct [][]float64
}

func newIndependent(g *joinGraph) estimator {
	e := &independent{graph: g, distinct: make([][]float64, len(g.joinVars))}
	for j, shared := range g.joinVars {
		e.distinct[j] = make([]float64, len(g.relations))
		for i := range shared.in.all() {
			e.distinct[j][i] = g.relations[i].distinct(shared.v)
		}
	}
	return e
}

func (e *independent) estimate(set relationSet) plan.Estimate {
	// Adding one relation at a time keeps a long product within a float's range.
	rows, joined := 1.0, relationSet(0)
	var fewest [maxRelations * 3]float64
	smallest := fewest[:]
	if len(e.distinct) > len(fewest) {
		smallest = make([]float64, len(e.distinct))
	}
	for i := range set.all() {
		rows *= e.graph.relations[i].rows
		for j, shared := range e.graph.joinVars {
			switch {
			case shared.in&only(i) == 0:
			case shared.in&joined == 0:
				smallest[j] = e.distinct[j][i]
			default:
				rows /= max(smallest[j], e.distinct[j][i])
				smallest[j] = min(smallest[j], e.distinct[j][i])
			}
		}
		rows, joined = min(rows, maxRows*maxRows), joined|only(i)
	}
	return e.graph.estimateOf(set, rows, plan.FromIndependence)
}
