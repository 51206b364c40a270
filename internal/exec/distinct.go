package exec

import (
	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/store"
)

// idsPerBitmapRow is how many stored terms there may be for each expected row
// before clearing a bitmap of them all costs more than hashing the rows.
const idsPerBitmapRow = 512

// seenSet tells the first arrival of each tuple from its repeats.
type seenSet struct {
	table *keyTable
	// bitmap, if there is one, takes the stored ids of one-column tuples.
	bitmap  []uint64
	numbers []int
	held    int
}

func (w *worker) newSeenSet(width int, rows, distinct float64) *seenSet {
	s := &seenSet{numbers: w.ints()}
	if ids := w.snapshot.MaxID(); width == 1 && rows*idsPerBitmapRow > float64(ids) {
		s.bitmap, distinct = make([]uint64, ids/64+1), 0
	}
	s.table = newKeyTable(width, distinct)
	return s
}

// firsts adds a batch of tuples, and returns the rows of the new ones in firsts's storage.
func (s *seenSet) firsts(w *worker, columns [][]store.ID, rows int, firsts []int) ([]int, error) {
	firsts = firsts[:0]
	if s.bitmap != nil {
		firsts = s.firstsByBitmap(columns[0][:rows], firsts)
	} else {
		next := s.table.count
		s.table.insert(columns, s.numbers[:rows])
		for row, number := range s.numbers[:rows] {
			if number == next {
				firsts, next = append(firsts, row), next+1
			}
		}
	}
	return firsts, w.resize(&s.held, s.table.bytes()+8*len(s.bitmap))
}

func (s *seenSet) firstsByBitmap(ids []store.ID, firsts []int) []int {
	firsts, count := firsts[:len(ids)], 0
	for row, id := range ids {
		firsts[count] = row
		if word := uint64(id / 64); word < uint64(len(s.bitmap)) {
			count += int(^s.bitmap[word] >> (id % 64) & 1)
			s.bitmap[word] |= 1 << (id % 64)
			continue
		}
		before := s.table.count
		s.table.insert([][]store.ID{ids[row : row+1]}, s.numbers[:1])
		count += s.table.count - before
	}
	return firsts[:count]
}

func (w *worker) distinct(node *plan.Node, out sink) sink {
	input := node.Children[0]
	key := newKeyColumns(plan.SetOf(node.Keys...).Intersect(input.Possible).List())
	rows, expected := input.Estimate.Stream, node.Estimate.Rows
	if node.RowNumber != plan.NoVar {
		rows, expected = 0, min(expected, batchSize)
	}
	seen := w.newSeenSet(len(key.vars), rows, expected)
	e := w.newEmitter(node.Output, plan.VarSet{}, out)
	var argumentBatch store.ID
	return func(b *batch) error {
		// Under a bind join, rows of an earlier batch of arguments cannot come again.
		if node.RowNumber != plan.NoVar && b.columns[node.RowNumber][0]/batchSize != argumentBatch {
			argumentBatch = b.columns[node.RowNumber][0] / batchSize
			seen.table.reset()
		}
		firsts, err := seen.firsts(w, key.of(b), b.rows, e.sources)
		if err != nil {
			return err
		}
		return e.emit(&batch{columns: b.columns, rows: b.rows}, firsts, nil)
	}
}

// collapse folds equal rows into one, as heavy as all of them.
func (w *worker) collapse(node *plan.Node, out sink) error {
	key := newKeyColumns(node.Output.List())
	table, numbers, held := newKeyTable(len(key.vars), node.Estimate.Stream), w.ints(), 0
	rows := w.newRowStore(node.Output)
	err := w.consumeAll(node.Children[0], func(b *batch) error {
		table.insert(key.of(b), numbers[:b.rows])
		rows.weights = extendTo(rows.weights, table.count)
		if err := addWeights(rows.weights, numbers[:b.rows], b); err != nil {
			return err
		}
		return w.resize(&held, table.bytes()+8*table.count)
	})
	if err != nil {
		return err
	}
	for i, v := range key.vars {
		rows.columns[v] = table.keys[i]
	}
	rows.rows = table.count
	return rows.drain(w, out)
}
