package exec

import (
	"cmp"
	"slices"

	"github.com/strata-sparql/strata/internal/expr"
	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/sparql"
)

// sorter collects rows with their sort keys. Under a limit it cuts them back to
// the best whenever they have doubled, and then admits only better ones.
type sorter struct {
	w    *worker
	node *plan.Node
	keys []*evaluator
	rows rowStore
	// values holds the keys of the rows, row after row.
	values []expr.Value
	// worst is the key of the last row that a cut kept.
	worst            []expr.Value
	valueBytes, held int
}

func (w *worker) sort(node *plan.Node, out sink) error {
	if node.Limit == 0 {
		return nil
	}
	s := &sorter{w: w, node: node, rows: w.newRowStore(node.Output)}
	consume := s.push
	for _, key := range node.Order {
		s.keys = append(s.keys, w.newEvaluator(key.Expression))
	}
	if slices.ContainsFunc(s.keys, func(key *evaluator) bool { return !key.deterministic }) {
		consume = w.unweighted(node.Children[0].Output, consume)
	}
	if err := w.consumeAll(node.Children[0], consume); err != nil {
		return err
	}
	if err := s.arrange(); err != nil {
		return err
	}
	return s.rows.drain(w, out)
}

func (s *sorter) push(b *batch) error {
	const leastCut = 64
	current := make([]expr.Value, len(s.keys))
	for row := range b.rows {
		if !s.admits(b, row, current) {
			continue
		}
		for _, value := range current {
			s.values, s.valueBytes = append(s.values, value.Clone()), s.valueBytes+value.Size()
		}
		s.rows.appendRange(b, row, row+1)
		if limit := s.node.Limit; limit != sparql.NoLimit && int64(s.rows.rows-leastCut)/2 >= limit {
			if err := s.arrange(); err != nil {
				return err
			}
			s.worst = s.values[len(s.values)-len(s.keys):]
		}
	}
	if err := s.w.environment.Err(); err != nil {
		return err
	}
	return s.w.resize(&s.held, 2*s.rows.bytes()+8*s.rows.rows+s.valueBytes)
}

// admits evaluates a row's keys into current, as far as it takes to see that the row cannot be among the best.
func (s *sorter) admits(b *batch, row int, current []expr.Value) bool {
	better := s.worst == nil
	for i, key := range s.keys {
		if current[i] = key.value(b, row); better {
			continue
		}
		order := s.compareKey(i, current[i], s.worst[i])
		if order > 0 {
			return false
		}
		better = order < 0
	}
	return better
}

func (s *sorter) compareKey(key int, a, b expr.Value) int {
	if s.node.Order[key].Descending {
		a, b = b, a
	}
	return expr.CompareValues(a, b)
}

// arrange sorts the rows, ties in order of arrival, and drops those past the limit.
func (s *sorter) arrange() error {
	const comparisonsPerCheck = 1 << 14
	order, width := make([]int, s.rows.rows), len(s.keys)
	for row := range order {
		order[row] = row
	}
	var err error
	comparisons := 0
	slices.SortFunc(order, func(a, b int) int {
		if comparisons++; comparisons%comparisonsPerCheck == 0 && err == nil {
			err = s.w.check()
		}
		if err != nil {
			return 0 // With all rows equal the sort ends at once.
		}
		for key := range width {
			if order := s.compareKey(key, s.values[a*width+key], s.values[b*width+key]); order != 0 {
				return order
			}
		}
		return cmp.Compare(a, b)
	})
	if err != nil {
		return err
	}
	if limit := s.node.Limit; limit != sparql.NoLimit {
		order = order[:min(int64(len(order)), limit)]
		s.keepValues(order)
	}
	s.rows.reorder(order)
	return nil
}

func (s *sorter) keepValues(order []int) {
	width := len(s.keys)
	kept := make([]expr.Value, 0, 2*len(order)*width)
	s.valueBytes = 0
	for _, row := range order {
		for _, value := range s.values[row*width:][:width] {
			kept, s.valueBytes = append(kept, value), s.valueBytes+value.Size()
		}
	}
	s.values = kept
}
