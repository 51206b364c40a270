package expr

import (
	"slices"

	"github.com/strata-sparql/strata/sparql"
)

// evaluator computes one node of an expression from the arguments of its Program.
type evaluator func(arguments []Value) Value

// Program is a compiled expression. It is for one goroutine at a time.
type Program struct {
	env       *Environment
	root      evaluator
	variables []sparql.Variable
	positions map[sparql.Variable]int
	solution  uint64
}

// Compile cannot fail: a call of an unknown function, or with the wrong number
// of arguments, is an error when it is evaluated. So is EXISTS.
func Compile(e sparql.Expression, env *Environment) *Program {
	p := &Program{env: env, positions: map[sparql.Variable]int{}}
	p.root, _ = p.compile(e)
	return p
}

// Variables lists the variables of the expression, each once, in the order in
// which Eval takes their values.
func (p *Program) Variables() []sparql.Variable { return p.variables }

// Eval evaluates the expression. The result may share strings with the arguments.
func (p *Program) Eval(arguments []Value) Value { return p.root(arguments) }

// SetSolution names the solution that Eval is about to see. BNODE gives the
// same node for the same string and n, in every Program of an Environment.
func (p *Program) SetSolution(n uint64) { p.solution = n }

// compile also reports whether the evaluator always gives the same value.
func (p *Program) compile(e sparql.Expression) (_ evaluator, fixed bool) {
	switch e := e.(type) {
	case sparql.Variable:
		i := p.position(e)
		return func(arguments []Value) Value { return arguments[i] }, false
	case sparql.Constant:
		return constant(FromTerm(e.Term)), true
	case *sparql.Call:
		return p.compileCall(e)
	}
	return constant(Value{}), true
}

func (p *Program) position(v sparql.Variable) int {
	i, ok := p.positions[v]
	if !ok {
		i = len(p.variables)
		p.positions[v], p.variables = i, append(p.variables, v)
	}
	return i
}

func (p *Program) compileCall(call *sparql.Call) (_ evaluator, fixed bool) {
	site := callSite{Program: p, call: call, operands: make([]evaluator, len(call.Arguments))}
	f, known := lookupFunction(call.Function)
	fixed = !f.volatile
	for i, argument := range call.Arguments {
		var operandFixed bool
		site.operands[i], operandFixed = p.compile(argument)
		fixed = fixed && operandFixed
	}
	switch n := len(call.Arguments); {
	case !known || n < f.minArguments || n > f.maxArguments:
		return constant(Value{}), true
	case fixed:
		return memoized(f.compile(site)), true
	}
	return f.compile(site), false
}

func constant(v Value) evaluator { return func([]Value) Value { return v } }

// memoized folds a constant when it is first needed, so that a branch which is
// never taken cannot fail the query. A long string is not kept, or the memory of
// a Program would be out of all proportion to the text of its expression.
func memoized(e evaluator) evaluator {
	var v Value
	known := false
	return func(arguments []Value) Value {
		if known {
			return v
		}
		result := e(arguments)
		if len(result.text()) < longString {
			v, known = result, true
		}
		return result
	}
}

// Deterministic reports whether e always has the same value for the same
// arguments within one Environment. That is so for NOW, whose value must all the
// same not outlive the query. It is not so for RAND, UUID, STRUUID and BNODE.
// The patterns of EXISTS are not searched.
func Deterministic(e sparql.Expression) bool {
	deterministic := true
	eachCall(e, func(call *sparql.Call) {
		deterministic = deterministic && !builtins[call.Function].volatile
	})
	return deterministic
}

// UnknownFunctions lists, sorted and each once, the functions that e calls and
// that this package lacks. The patterns of EXISTS are not searched.
func UnknownFunctions(e sparql.Expression) []string {
	var names []string
	eachCall(e, func(call *sparql.Call) {
		if _, known := lookupFunction(call.Function); !known {
			names = append(names, call.Function)
		}
	})
	slices.Sort(names)
	return slices.Compact(names)
}

func eachCall(e sparql.Expression, visit func(*sparql.Call)) {
	if call, ok := e.(*sparql.Call); ok {
		visit(call)
		for _, argument := range call.Arguments {
			eachCall(argument, visit)
		}
	}
}
