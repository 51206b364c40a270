package exec

import (
	"github.com/strata-sparql/strata/internal/expr"
	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/store"
)

// evaluator computes an expression for the rows of batches. It decodes a term
// only when its id differs from the last row's, and evaluates only when one does.
type evaluator struct {
	program       *expr.Program
	deterministic bool
	vars          []plan.Var
	readers       []*Terms
	ids           []store.ID
	arguments     []expr.Value
	result        expr.Value
	evaluated     bool
	solution      uint64
}

func (w *worker) newEvaluator(expression *plan.Expression) *evaluator {
	e := &evaluator{program: expr.Compile(expression.Source, w.environment), deterministic: expr.Deterministic(expression.Source)}
	for _, name := range e.program.Variables() {
		e.vars, e.readers = append(e.vars, expression.Columns[name]), append(e.readers, w.Terms())
	}
	e.ids, e.arguments = make([]store.ID, len(e.vars)), make([]expr.Value, len(e.vars))
	return e
}

// value returns the expression's value for a row. It is valid until the next call.
func (e *evaluator) value(b *batch, row int) expr.Value {
	for i, v := range e.vars {
		id := store.NoID
		if column := b.columns[v]; column != nil {
			id = column[row]
		}
		if id != e.ids[i] {
			e.ids[i], e.arguments[i], e.evaluated = id, e.readers[i].value(id), false
		}
	}
	if !e.deterministic {
		e.solution++
		e.program.SetSolution(e.solution)
	} else if e.evaluated {
		return e.result
	}
	e.result, e.evaluated = e.program.Eval(e.arguments), true
	return e.result
}

// perSolution gives each solution a row of its own if the expression may differ between equal ones.
func (e *evaluator) perSolution(w *worker, input *plan.Node, out sink) sink {
	if e.deterministic {
		return out
	}
	return w.unweighted(input.Output, out)
}

// memo remembers the outcomes of an expression of one variable for recent ids.
type memo struct {
	ids, outcomes []store.ID
}

// outcomes sets each row's element of into to convert(the row's value). m may be nil.
func (e *evaluator) outcomes(w *worker, m *memo, b *batch, into []store.ID, convert func(expr.Value) store.ID) error {
	// An expression can take long on long texts, so the query may be stopped within a batch.
	const rowsPerCheck = 128
	memoize := m != nil && e.deterministic && len(e.vars) == 1
	if memoize && m.ids == nil {
		m.ids, m.outcomes = fill(w.ids(), ^store.NoID), w.ids()
	}
	for row := range into {
		if row%rowsPerCheck == 0 {
			if err := w.check(); err != nil {
				return err
			}
		}
		if !memoize {
			into[row] = convert(e.value(b, row))
			continue
		}
		id := b.column(e.vars[0])[row]
		slot := id % batchSize
		if m.ids[slot] != id {
			m.ids[slot], m.outcomes[slot] = id, convert(e.value(b, row))
		}
		into[row] = m.outcomes[slot]
	}
	return w.environment.Err()
}

func (w *worker) filter(node *plan.Node, out sink) sink {
	e, condition := w.newEmitter(node.Output, plan.VarSet{}, out), w.newEvaluator(node.Expression)
	verdicts, recent := w.ids(), &memo{}
	truth := func(value expr.Value) store.ID {
		if holds, ok := value.Truth(); holds && ok {
			return 1
		}
		return 0
	}
	return condition.perSolution(w, node.Children[0], func(b *batch) error {
		if err := condition.outcomes(w, recent, b, verdicts[:b.rows], truth); err != nil {
			return err
		}
		kept := 0
		for row, verdict := range verdicts[:b.rows] {
			e.sources[kept] = row
			kept += int(verdict)
		}
		return e.emit(b, e.sources[:kept], nil)
	})
}

func (w *worker) extend(node *plan.Node, out sink) sink {
	if !node.Output.Has(node.Var) {
		return out
	}
	extended, passed := w.newBatch(), node.Output.Minus(plan.SetOf(node.Var)).List()
	if copied := node.Expression.AsVar(); copied != plan.NoVar {
		return func(b *batch) error {
			extended.view(b, passed, 0, b.rows)
			extended.columns[node.Var] = b.column(copied)
			return out(&extended)
		}
	}
	value, recent := w.newEvaluator(node.Expression), &memo{}
	value.solution = firstSolution(node)
	extended.columns[node.Var] = w.ids()
	intern := func(v expr.Value) store.ID { return w.terms.intern(v.Term()) }
	if node.Passing {
		recent, intern = nil, w.terms.passing(w)
	}
	return value.perSolution(w, node.Children[0], func(b *batch) error {
		if err := value.outcomes(w, recent, b, extended.columns[node.Var][:b.rows], intern); err != nil {
			return err
		}
		extended.view(b, passed, 0, b.rows)
		return out(&extended)
	})
}

// firstSolution numbers solutions alike in a run of Extend nodes, and differently
// anywhere else, because BNODE("a") is one node within a solution.
func firstSolution(node *plan.Node) uint64 {
	for node.Operator == plan.Extend {
		node = node.Children[0]
	}
	const bitsPerRun = 44
	return uint64(node.Number+1) << bitsPerRun
}
