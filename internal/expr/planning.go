package expr

import (
	"context"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/sparql"
)

// Planning is what the planner needs of expressions. The planner lies in a layer
// below this package, and reaches it through an interface.
type Planning struct {
	ctx  context.Context
	base string
}

// ForPlanner returns the Planning of one query.
func ForPlanner(ctx context.Context, base string) Planning { return Planning{ctx, base} }

// Deterministic is the function of that name.
func (Planning) Deterministic(e sparql.Expression) bool { return Deterministic(e) }

// Test returns a function that tells whether a condition holds for a solution.
func (p Planning) Test(condition sparql.Expression) func(solution func(sparql.Variable) rdf.Term) bool {
	program := Compile(condition, NewEnvironment(p.ctx, p.base))
	arguments := make([]Value, len(program.Variables()))
	return func(solution func(sparql.Variable) rdf.Term) bool {
		for i, name := range program.Variables() {
			arguments[i] = FromTerm(solution(name))
		}
		holds, ok := program.Eval(arguments).Truth()
		return holds && ok
	}
}
