package sparql

import "github.com/strata-sparql/strata/rdf"

// Expression is a Variable, a Constant, a *Call or an *Exists. Aggregates do
// not appear in it: translation moves them to a Group and leaves a variable.
type Expression interface{ isExpression() }

// Constant is a term in an expression.
type Constant struct{ Term rdf.Term }

// Call applies an operator or a function.
type Call struct {
	// Function is one of
	//   - an operator: "||", "&&", "=", "!=", "<", ">", "<=", ">=", "*", "/",
	//     "+" and "-" with two arguments, or "!", "+" and "-" with one;
	//   - "IN" or "NOT IN", whose first argument is the value looked for;
	//   - a built-in's keyword in upper case, with URI and ISURI spelt IRI and ISIRI;
	//   - the IRI of a cast or an extension function, the only names with a colon.
	Function  string
	Arguments []Expression
}

// Exists is EXISTS. NOT EXISTS is a Call of "!" on it.
type Exists struct{ Pattern Operator }

func (Variable) isExpression() {}
func (Constant) isExpression() {}
func (*Call) isExpression()    {}
func (*Exists) isExpression()  {}
