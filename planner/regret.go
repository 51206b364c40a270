package planner

import (
	"context"
	"slices"

	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/sparql"
)

// choice is a join tree as the enumerator chose it.
type choice struct {
	graph  *joinGraph
	tree   *candidate
	wanted float64
}

// chooseAndReview is choose, and also fills the plan's Review.
func chooseAndReview(ctx context.Context, query *sparql.Query, catalog Catalog, options Options, count plan.Counter) (*plan.Plan, error) {
	var choices []choice
	options.onChoice = func(c choice) { choices = append(choices, c) }
	whole, err := choose(ctx, query, catalog, options)
	if err != nil {
		return nil, err
	}
	review := &whole.Review
	var chosen, best float64
	priced := true
	for _, c := range choices {
		if len(c.graph.relations) == 1 {
			continue
		}
		truth := newTruth(c.graph, whole.Default, count)
		if truth == nil {
			review.SkippedJoins += len(c.graph.relations) - 1
			continue
		}
		reviewJoins(review, c.tree, truth)
		chosenCost, bestCost, ok := c.price(truth)
		chosen, best, priced = chosen+chosenCost, best+bestCost, priced && ok
		review.Unpriced += truth.uncounted
	}
	if priced {
		review.Regret = ratio(chosen, best, 0)
	} else {
		review.Unpriced = 0
	}
	return whole, ctx.Err()
}

func reviewJoins(r *plan.Review, c *candidate, truth *truth) {
	if c.left == nil {
		return
	}
	reviewJoins(r, c.left, truth)
	reviewJoins(r, c.right.best(), truth)
	if truth.learn([]relationSet{c.of.set}); truth.knows(c.of.set) {
		r.Joins = append(r.Joins, plan.JoinSize{Patterns: c.of.set.size(), Estimated: c.of.estimate.Rows, Actual: truth.estimate(c.of.set).Rows})
	} else {
		r.SkippedJoins++
	}
}

// reviewPairBudget lets the search for the best plan go well past the point at
// which the planner turns greedy: to a star of eleven patterns.
const reviewPairBudget = 100_000

// price returns what the chosen tree and the best tree cost under true sizes.
//
// Few of a graph's joins need counting. One that is not counted yet is taken to
// be as cheap as can be, so once the cheapest tree has nothing but counted joins
// no other can beat it.
func (c choice) price(truth *truth) (chosen, best float64, ok bool) {
	g := c.graph
	sets := c.tree.joinedSets(nil)
	if truth.learn(sets); slices.ContainsFunc(sets, func(set relationSet) bool { return !truth.knows(set) }) {
		return 0, 0, false
	}
	chosen = g.newEnumerator(truth, c.wanted).replay(c.tree).best().cost

	components := g.components(g.everything)
	pairs := make([][]pair, len(components))
	for i, component := range components {
		if pairs[i], ok = g.connectedPairs(component, reviewPairBudget); !ok {
			return 0, 0, false
		}
	}
	for g.ctx.Err() == nil {
		tree := c.optimist(truth, pairs).run(components, pairs)
		if tree.cost >= chosen || !truth.learn(tree.joinedSets(nil)) {
			return chosen, min(tree.cost, chosen), true
		}
	}
	return 0, 0, false
}

// optimist returns an enumerator to which each set that is not counted yet is all
// but empty, and collapses to nothing, which makes the joins above it cheapest too.
func (c choice) optimist(truth *truth, pairs [][]pair) *enumerator {
	const nextToNothing = 1e-9
	e := c.graph.newEnumerator(truth, c.wanted)
	for _, component := range pairs {
		for _, p := range component {
			for _, set := range [2]relationSet{p.left, p.right} {
				if !truth.tried(set) {
					plans := e.plansOf(set)
					plans.estimate.Stream, plans.flow = nextToNothing, 0
				}
			}
		}
	}
	return e
}

// replay costs a tree that another enumerator chose, and leaves it as the only
// plan of each set that it joins.
func (e *enumerator) replay(c *candidate) *setPlans {
	joined := e.plansOf(c.of.set)
	cost := c.cost // No estimator has a say in the cost of a leaf.
	if c.left != nil {
		left, right := e.replay(c.left), e.replay(c.right.best())
		methods := e.methods(left, right, joined, nil)
		used := max(0, slices.IndexFunc(methods, func(m method) bool { return m.operator == c.operator }))
		cost = left.best().cost + methods[used].cost
	}
	joined.candidates, joined.cheapest = []candidate{{operator: c.operator, cost: cost, sortedBy: c.sortedBy, of: joined}}, 0
	return joined
}
