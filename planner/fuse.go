package planner

import (
	"slices"

	"github.com/strata-sparql/strata/internal/plan"
)

// intersectFanOut is the number of candidates per row from which intersecting
// two lists beats listing one and looking each candidate up in the other.
const intersectFanOut = 3

// closeCycle turns a join that only tests the variable which the join below has
// just bound into an intersection of the two. It changes node, if anything.
func (p *planner) closeCycle(node *plan.Node) {
	below := node.Children[0]
	patterns := below.Patterns
	if below.Operator == plan.LookupJoin || below.Operator == plan.MergeJoin {
		patterns = []*plan.Pattern{below.Pattern}
	}
	if len(patterns) == 0 {
		return
	}
	input := below.Children[0]
	fresh := below.Possible.Minus(input.Possible).List()
	switch forced := p.options.Join; {
	case len(fresh) != 1, forced != "" && forced != plan.IntersectJoin:
		return
	case forced == "" && below.Operator != plan.IntersectJoin && below.Estimate.Stream < intersectFanOut*input.Estimate.Stream:
		return
	}
	patterns = append(slices.Clip(patterns), node.Pattern)
	for _, pattern := range patterns {
		if !listsOnly(pattern, fresh[0], input.Certain) {
			return
		}
	}
	node.Operator, node.Var, node.Patterns, node.Pattern = plan.IntersectJoin, fresh[0], patterns, nil
	node.Children = []*plan.Node{input}
}

// listsOnly reports whether a pattern, given the bound variables, is a plain sorted list of v.
func listsOnly(pattern *plan.Pattern, v plan.Var, bound plan.VarSet) bool {
	places := 0
	for _, slot := range pattern.Slots {
		if slot.Var == v {
			places++
		}
	}
	others := pattern.Vars().Minus(plan.SetOf(v))
	return places == 1 && pattern.Scope.Graph.Var != v && !others.IsEmpty() && others.SubsetOf(bound) &&
		pattern.Objects == nil && pattern.Scope.Among == nil
}
