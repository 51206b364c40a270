package planner

import (
	"github.com/strata-sparql/strata/internal/plan"
)

// refinements is how often a plan may be chosen again after its joins were sampled.
const refinements = 2

// enumerator finds the cheapest join tree of a join graph.
type enumerator struct {
	graph     *joinGraph
	estimator estimator
	// buildPenalty is above 1 under a LIMIT, which cuts short all that streams
	// but nothing that fills a hash table.
	buildPenalty float64
	plans        map[relationSet]*setPlans
}

// setPlans holds the best ways to join one set: the cheapest, and the cheapest
// for each sort order that a later merge join could use.
type setPlans struct {
	set               relationSet
	estimate          plan.Estimate
	certain, possible plan.VarSet
	// useful holds the variables that also occur outside the set.
	useful     plan.VarSet
	candidates []candidate
	cheapest   int
}

// candidate is one way to join a set.
type candidate struct {
	operator plan.Operator
	cost     float64
	// sortedBy is NoVar unless the order is useful. A scan reads in the order of scanBy regardless.
	sortedBy, scanBy plan.Var
	// left is nil in a leaf. The right side of a join is its set's cheapest.
	left  *candidate
	right *setPlans
	of    *setPlans
}

func (s *setPlans) best() *candidate { return &s.candidates[s.cheapest] }

func (s *setPlans) offer(c candidate) {
	if !s.useful.Has(c.sortedBy) {
		c.sortedBy = plan.NoVar
	}
	c.of = s
	at := 0
	for at < len(s.candidates) && s.candidates[at].sortedBy != c.sortedBy {
		at++
	}
	switch {
	case at == len(s.candidates):
		s.candidates = append(s.candidates, c)
	case c.cost < s.candidates[at].cost:
		s.candidates[at] = c
	default:
		return
	}
	if c.cost < s.candidates[s.cheapest].cost {
		s.cheapest = at
	}
}

// bestTree returns the cheapest way to join everything. wanted is the number of
// rows that a LIMIT takes, or 0.
func (g *joinGraph) bestTree(sizes estimator, wanted float64) *candidate {
	samples, sampling := sizes.(sampler)
	if sampling {
		samples.observe([]relationSet{g.everything})
	}
	components := g.components(g.everything)
	pairs := make([][]pair, len(components))
	for i, component := range components {
		pairs[i], _ = g.connectedPairs(component, pairBudget)
	}
	for round := 0; ; round++ {
		e := g.newEnumerator(sizes, wanted)
		best := e.run(components, pairs)
		// A plan often wins only because a join in it was underestimated.
		if !sampling || round == refinements || g.ctx.Err() != nil || !samples.observe(best.joinedSets(nil)) {
			return best
		}
	}
}

func (g *joinGraph) newEnumerator(sizes estimator, wanted float64) *enumerator {
	e := &enumerator{graph: g, estimator: sizes, buildPenalty: 1, plans: map[relationSet]*setPlans{}}
	if wanted > 0 {
		e.buildPenalty = max(1, e.plansOf(g.everything).estimate.Rows/wanted)
	}
	for i := range g.relations {
		e.offerLeaf(i)
	}
	return e
}

// run plans each component from its pairs, or greedily if it has none.
func (e *enumerator) run(components []relationSet, pairs [][]pair) *candidate {
	for i, component := range components {
		if pairs[i] == nil {
			e.greedy(component)
		}
		for _, p := range pairs[i] {
			e.consider(p.left, p.right)
		}
	}
	e.crossProducts(append([]relationSet(nil), components...))
	return e.plansOf(e.graph.everything).best()
}

// joinedSets appends the sets that a tree joins or filters, children first.
func (c *candidate) joinedSets(sets []relationSet) []relationSet {
	if c.left != nil {
		sets = c.left.joinedSets(sets)
		if c.operator == plan.HashJoin {
			sets = c.right.best().joinedSets(sets)
		}
	}
	return append(sets, c.of.set)
}

func (e *enumerator) plansOf(set relationSet) *setPlans {
	plans := e.plans[set]
	if plans != nil {
		return plans
	}
	plans = &setPlans{set: set, estimate: e.estimator.estimate(set)}
	plans.certain, plans.possible = e.graph.vars(set)
	for _, shared := range e.graph.joinVars {
		if shared.in&set != 0 && !shared.in.subsetOf(set) {
			plans.useful = plans.useful.With(shared.v)
		}
	}
	e.plans[set] = plans
	return plans
}

func (e *enumerator) offerLeaf(i int) {
	r, plans := e.graph.relations[i], e.plansOf(only(i))
	filtering := e.filterCost(0, only(i), r.rows/r.repeats)
	switch {
	case r.pattern != nil:
		for _, v := range scanOrders(r.pattern) {
			plans.offer(candidate{operator: plan.Scan, cost: e.graph.scanCostOf(r, v) + filtering, sortedBy: v, scanBy: v})
		}
	case r.path != nil:
		cost, _ := pathCost(r, 1, plan.VarSet{})
		plans.offer(candidate{operator: plan.PathJoin, cost: cost + r.rows*emitCost + filtering})
	default:
		plans.offer(candidate{cost: r.subplan.Cost + filtering, sortedBy: r.subplan.SortedBy})
	}
}

// filterCost is the cost of the filters that apply to set but not to before, on so many rows.
func (e *enumerator) filterCost(before, set relationSet, rows float64) float64 {
	cost := 0.0
	for i := range e.graph.filters {
		if f := &e.graph.filters[i]; f.appliesTo(set) && !f.appliesTo(before) {
			cost += operatorCost + rows*evaluateCost
		}
	}
	return cost
}

// consider offers every join of two sets, each way round. The seed always streams.
func (e *enumerator) consider(a, b relationSet) {
	left, right, joined := e.plansOf(a), e.plansOf(b), e.plansOf(a|b)
	if b&e.graph.seed == 0 {
		e.offerJoins(left, right, joined)
	}
	if a&e.graph.seed == 0 {
		e.offerJoins(right, left, joined)
	}
}

func (e *enumerator) offerJoins(left, right, joined *setPlans) {
	var buffer [3]method
	for _, m := range e.methods(left, right, joined, buffer[:0]) {
		for i := range left.candidates {
			input := &left.candidates[i]
			if m.needsOrder != plan.NoVar && m.needsOrder != input.sortedBy {
				continue
			}
			c := candidate{operator: m.operator, cost: input.cost + m.cost, left: input, right: right}
			if m.keepsOrder {
				c.sortedBy = input.sortedBy
			}
			joined.offer(c)
		}
	}
}

// method is a way to join the rows of a set with another set.
type method struct {
	operator plan.Operator
	// cost is all but the cost of the left side.
	cost       float64
	needsOrder plan.Var
	keepsOrder bool
}

func (e *enumerator) methods(left, right, joined *setPlans, methods []method) []method {
	rows, out := left.estimate.Stream, joined.estimate.Stream
	shared := left.possible.Intersect(right.possible)
	build := (right.best().cost + right.estimate.Stream*buildCost) * e.buildPenalty
	methods = append(methods, method{operator: plan.HashJoin, cost: build + hashCost(rows, 0), keepsOrder: true})
	if right.set.size() == 1 && !shared.IsEmpty() {
		methods = e.probingMethods(left, e.graph.relations[right.set.first()], shared, methods)
	}
	for i := range methods {
		m := &methods[i]
		m.cost += out * emitCost
		if len(e.graph.filters) > 0 {
			m.cost += e.joinFilterCost(m.operator, left, right, joined)
		}
		if forced := e.graph.options.Join; forced != "" && m.operator != forced {
			m.cost += forcedOutCost
		}
	}
	return methods
}

// probingMethods appends the joins that never compute the relation by itself.
func (e *enumerator) probingMethods(left *setPlans, r *relation, shared plan.VarSet, methods []method) []method {
	rows, settled := left.estimate.Stream, shared.SubsetOf(left.certain)
	switch {
	case r.pattern != nil:
		cost := searchCost(r, rows, shared.Len(), false)
		if !settled {
			// Each row that leaves the keys unbound reads the whole pattern.
			cost += rows * unknownSelectivity * r.rows * scanCost
		}
		methods = append(methods, method{operator: plan.LookupJoin, cost: cost, keepsOrder: settled})
		if settled && shared.Len() == 1 {
			for key := range shared.All() {
				methods = append(methods, method{operator: plan.MergeJoin, cost: searchCost(r, rows, 1, true), needsOrder: key, keepsOrder: true})
			}
		}
	case r.path != nil:
		cost, _ := pathCost(r, rows, left.certain)
		methods = append(methods, method{operator: plan.PathJoin, cost: cost, keepsOrder: settled})
	case canSeed(r.input, left.possible) && shared.Overlaps(left.certain.Intersect(r.certain)):
		methods = append(methods, method{operator: plan.BindJoin, cost: seededCost(r.input, rows)})
	}
	return methods
}

func (e *enumerator) joinFilterCost(operator plan.Operator, left, right, joined *setPlans) float64 {
	cost, rows := 0.0, joined.estimate.Stream
	for i := range e.graph.filters {
		f := &e.graph.filters[i]
		if f.appliesTo(joined.set) && !f.appliesTo(left.set) && (operator != plan.HashJoin || !f.appliesTo(right.set)) {
			rows /= f.selectivity
			cost += operatorCost + rows*evaluateCost
		}
	}
	return cost
}
