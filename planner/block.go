package planner

import (
	"slices"

	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/store"
)

// block plans the join of a block with seed, which may be nil. The extra
// conditions are applied like the block's own.
func (p *planner) block(l *logical, seed *subplan, extra []*condition) *subplan {
	var early, late []*condition
	for _, c := range slices.Concat(l.conditions, extra) {
		if c.movable && len(c.tests) == 0 {
			early = append(early, c)
		} else {
			late = append(late, c)
		}
	}
	relations, after := p.relationsOf(l)
	if len(after) > 0 || len(relations) >= maxRelations {
		early, late = nil, append(early, late...)
	}
	result := seed
	for len(relations) > 0 {
		var part []*relation
		part, relations = nextPart(relations, result)
		result = p.joinAll(part, result, early, l.wanted)
		early = nil
	}
	if result == nil {
		result = p.unit()
	}
	for _, r := range after {
		result = p.joinLast(result, r)
	}
	for _, c := range slices.Concat(early, late) {
		result = p.filter(result, c)
	}
	return result
}

// relationsOf returns the relations of a block that can be joined in any order,
// and those that need the others' rows.
func (p *planner) relationsOf(l *logical) (relations, after []*relation) {
	var inPatterns plan.VarSet
	for _, pattern := range l.patterns {
		relations = append(relations, p.patternRelation(pattern))
		inPatterns = inPatterns.Union(pattern.Vars())
	}
	for _, path := range l.paths {
		if startsOutsideGraph(path) && !path.Vars().Overlaps(inPatterns) {
			after = append(after, p.pathRelation(path))
		} else {
			relations = append(relations, p.pathRelation(path))
		}
	}
	for _, input := range l.inputs {
		if input.is(plan.ServiceJoin) {
			after = append(after, &relation{input: input})
		} else {
			relations = append(relations, subplanRelation(p.standalone(input), input))
		}
	}
	p.sortRelations(relations)
	return relations, after
}

// nextPart takes as many relations as one join graph holds beside a seed,
// preferring those that connect with what is joined already.
func nextPart(relations []*relation, joined *subplan) (part, rest []*relation) {
	if len(relations) < maxRelations {
		return relations, nil
	}
	var bound plan.VarSet
	if joined != nil {
		bound = joined.Possible
	}
	for len(part) < maxRelations-1 {
		next := max(0, slices.IndexFunc(relations, func(r *relation) bool { return r.possible.Overlaps(bound) }))
		part, bound = append(part, relations[next]), bound.Union(relations[next].possible)
		relations = slices.Delete(relations, next, next+1)
	}
	return part, relations
}

func (p *planner) joinAll(relations []*relation, seed *subplan, conditions []*condition, wanted float64) *subplan {
	if seed != nil {
		relations = slices.Insert(relations, 0, subplanRelation(seed, nil))
	}
	g := p.newJoinGraph(relations, seed != nil, conditions)
	sizes := p.newEstimator(g)
	if p.options.Explain {
		p.notePatterns(g)
	}
	builder := treeBuilder{graph: g, sizes: sizes}
	return builder.build(g.bestTree(sizes, wanted))
}

func (p *planner) joinLast(input *subplan, r *relation) *subplan {
	if r.path != nil {
		joined := p.pathJoin(input, r)
		joined.grow(r.walks[0].reach, plan.FromGuess)
		return joined
	}
	joined := above(input, plan.Node{Operator: plan.ServiceJoin, Service: r.input.template.Service})
	joined.Possible = joined.Possible.Union(r.input.possible)
	joined.Estimate.Source, joined.SortedBy = plan.FromGuess, plan.NoVar
	joined.Cost += input.Estimate.Stream * serviceCost
	return joined
}

func (p *planner) unit() *subplan {
	return p.values(plan.Node{Operator: plan.Values, Table: [][]store.ID{{}}})
}

func (p *planner) pathJoin(input *subplan, r *relation) *subplan {
	cost, from := pathCost(r, input.Estimate.Stream, input.Certain)
	path := r.path
	if from == 1 {
		path = path.Reversed()
	}
	joined := above(input, plan.Node{Operator: plan.PathJoin, Path: path})
	joined.bind(path.Vars(), path.Vars())
	joined.Cost += cost
	return joined
}

// treeBuilder turns the enumerator's choice into plan nodes.
type treeBuilder struct {
	graph *joinGraph
	sizes estimator
}

func (b treeBuilder) build(c *candidate) *subplan {
	g, set := b.graph, c.of.set
	var result *subplan
	var filteredLeft, filteredRight relationSet
	if c.left == nil {
		result = b.leaf(c)
	} else {
		result, filteredLeft = b.join(c), c.left.of.set
		if c.operator == plan.HashJoin {
			filteredRight = c.right.set
		}
	}
	filters := g.newFilters(set, filteredLeft, filteredRight)
	if c.left != nil {
		result.Estimate, result.SortedBy = c.of.estimate, c.sortedBy
		for _, f := range filters {
			result.grow(1/f.selectivity, plan.FromGuess)
		}
		result.Cost = c.cost - float64(len(filters))*(operatorCost+c.of.estimate.Stream*evaluateCost)
	}
	for _, f := range filters {
		result = above(result, plan.Node{Operator: plan.Filter, Expression: f.expression})
		result.grow(f.selectivity, plan.FromGuess)
	}
	result.Estimate, result.Cost = c.of.estimate, c.cost
	return b.describe(result, set)
}

// describe tells the operators above what is known of a set's join.
func (b treeBuilder) describe(result *subplan, set relationSet) *subplan {
	described := &subplan{Node: result.Node, sample: noSample}
	described.distinct = func(v plan.Var) float64 {
		count := described.Estimate.Rows
		for i := range set.all() {
			if r := b.graph.relations[i]; r.certain.Has(v) {
				count = min(count, r.distinct(v))
			}
		}
		return count
	}
	if samples, ok := b.sizes.(sampler); ok {
		described.sample = func() *sample { return samples.sampleOf(set) }
	}
	return described
}

func (b treeBuilder) leaf(c *candidate) *subplan {
	r := b.graph.relations[c.of.set.first()]
	var result *subplan
	switch {
	case r.pattern != nil:
		result = leafOf(plan.Node{Operator: plan.Scan, Pattern: r.pattern, SortedBy: c.scanBy, Certain: r.certain, Possible: r.possible})
		result.Cost = b.graph.scanCostOf(r, c.scanBy)
	case r.path != nil:
		result = b.graph.pathJoin(b.graph.unit(), r)
	default:
		return r.subplan
	}
	result.Estimate = plan.Estimate{Rows: r.rows, Stream: r.rows / r.repeats, Source: r.source}
	return result
}

func (b treeBuilder) join(c *candidate) *subplan {
	left := b.build(c.left)
	r := b.graph.relations[c.right.set.first()]
	switch c.operator {
	case plan.HashJoin:
		return hashJoin(left, b.build(c.right.best()))
	case plan.PathJoin:
		return b.graph.pathJoin(left, r)
	case plan.BindJoin:
		return b.graph.seeded(r.input, left)
	}
	joined := above(left, plan.Node{Operator: c.operator, Pattern: r.pattern})
	joined.bind(r.certain, r.possible)
	return joined
}
