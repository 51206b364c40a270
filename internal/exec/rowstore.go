package exec

import (
	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/store"
)

// rowStore keeps any number of rows, by column.
type rowStore struct {
	vars []plan.Var
	// columns is indexed by variable.
	columns [][]store.ID
	// weights is empty as long as all are one.
	weights []uint64
	rows    int
}

func (w *worker) newRowStore(vars plan.VarSet) rowStore {
	return rowStore{vars: vars.List(), columns: w.newBatch().columns}
}

func (s *rowStore) bytes() int { return 8 * (s.rows*len(s.vars) + len(s.weights)) }

func (s *rowStore) append(b *batch) { s.appendRange(b, 0, b.rows) }

func (s *rowStore) appendRange(b *batch, from, to int) {
	for _, v := range s.vars {
		s.columns[v] = append(withRoom(s.columns[v], to-from), b.column(v)[from:to]...)
	}
	if b.weights != nil || len(s.weights) > 0 {
		for len(s.weights) < s.rows {
			s.weights = append(s.weights, 1)
		}
		for row := from; row < to; row++ {
			s.weights = append(s.weights, b.weight(row))
		}
	}
	s.rows += to - from
}

func (s *rowStore) empty() {
	for _, v := range s.vars {
		s.columns[v] = s.columns[v][:0]
	}
	s.weights, s.rows = s.weights[:0], 0
}

// reorder keeps the given rows, in the given order.
func (s *rowStore) reorder(order []int) {
	for _, v := range s.vars {
		s.columns[v] = gather(make([]store.ID, len(order)), s.columns[v], order)
	}
	if len(s.weights) > 0 {
		s.weights = gather(make([]uint64, len(order)), s.weights, order)
	}
	s.rows = len(order)
}

// drain hands all rows on.
func (s *rowStore) drain(w *worker, out sink) error {
	part := w.newBatch()
	return s.drainThrough(w, &part, out)
}

func (s *rowStore) drainThrough(w *worker, part *batch, out sink) error {
	whole := batch{columns: s.columns, rows: s.rows}
	if len(s.weights) > 0 {
		whole.weights = s.weights
	}
	for start := 0; start < s.rows; start += batchSize {
		if err := w.check(); err != nil {
			return err
		}
		part.view(&whole, s.vars, start, min(start+batchSize, s.rows))
		if err := out(part); err != nil {
			return err
		}
	}
	return nil
}
