package planner

// writtenTree joins the relations one by one in the order that they have, which
// under the hint WrittenOrder is that of the text. Costs choose only the operators.
func (g *joinGraph) writtenTree(sizes estimator, wanted float64) *candidate {
	e := g.newEnumerator(sizes, wanted)
	joined := only(0)
	for i := 1; i < len(g.relations); i++ {
		e.offerJoins(e.plansOf(joined), e.plansOf(only(i)), e.plansOf(joined|only(i)))
		joined |= only(i)
	}
	return e.plansOf(joined).best()
}
