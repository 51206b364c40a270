package exec

import (
	"slices"

	"github.com/strata-sparql/strata/internal/access"
	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/store"
)

// mergeDensity is the most index rows per input row at which reading them all
// beats galloping from key to key.
const mergeDensity = 6

// indexJoin joins its input with a pattern, by lookups or by a merge.
type indexJoin struct {
	*emitter
	probe        *access.Probe
	free         []access.Column
	merges       bool
	starts, ends []int
	counts       []uint64
	scratch      []store.ID
}

func (w *worker) indexJoin(node *plan.Node, bound plan.VarSet, out sink) sink {
	j := &indexJoin{
		emitter: w.newEmitter(node.Output, node.Pattern.Vars().Minus(bound), out),
		probe:   w.source.Probe(node.Pattern, bound, plan.NoVar),
		merges:  node.Operator == plan.MergeJoin,
		starts:  w.ints(), ends: w.ints(), scratch: w.ids(),
	}
	if j.free = j.probe.Free(node.Output); len(j.free) == 0 {
		j.counts = w.weights()
	}
	return j.push
}

func (j *indexJoin) push(in *batch) error {
	starts, ends := j.starts[:in.rows], j.ends[:in.rows]
	if j.merges && j.merge(in.column(j.probe.FirstKey().Var), starts, ends) {
		j.probe.Narrow(in.columns, starts, ends)
	} else {
		j.probe.Ranges(in.columns, starts, ends)
	}
	if len(j.free) == 0 {
		return j.count(in, starts, ends)
	}
	return j.pairs(starts, ends, func(sources, rows []int) error {
		if !j.probe.Exact() {
			sources, rows = keepPairs(sources, rows, func(_, row int) bool { return j.probe.Matches(row) })
		}
		for _, column := range j.free {
			j.probe.Index.Gather(column.Number, rows, j.batch.columns[column.Var][:len(rows)])
		}
		return j.emit(in, sources, nil)
	})
}

// count serves a pattern none of whose new variables is read.
func (j *indexJoin) count(in *batch, starts, ends []int) error {
	counts := j.counts[:in.rows]
	if j.probe.Exact() {
		for row, start := range starts {
			counts[row] = uint64(ends[row] - start)
		}
		return j.emitCounted(in, counts)
	}
	for row, start := range starts {
		if row > 0 && start == starts[row-1] && ends[row] == ends[row-1] {
			counts[row] = counts[row-1]
			continue
		}
		counts[row] = uint64(j.probe.Count(start, ends[row], j.scratch))
		if ends[row]-start > batchSize {
			if err := j.w.check(); err != nil {
				return err
			}
		}
	}
	return j.emitCounted(in, counts)
}

// merge finds the rows of ascending keys in one pass over the index. It declines
// when the keys are so far apart that seeking each is quicker.
func (j *indexJoin) merge(keys []store.ID, starts, ends []int) bool {
	index, column := j.probe.Index, j.probe.FirstKey().Number
	from := index.Seek(column, j.probe.From, j.probe.To, keys[0])
	to := index.Seek(column, from, j.probe.To, keys[len(keys)-1]+1)
	if to-from > mergeDensity*len(keys) || !slices.IsSorted(keys) {
		return false
	}
	values, at := j.scratch[:0], 0
	// skip returns the first row, from the current one on, whose value is not below limit.
	skip := func(limit store.ID) int {
		for {
			for at < len(values) && values[at] < limit {
				at++
			}
			if at < len(values) || from+at == to {
				return from + at
			}
			from, at = from+at, 0
			values = j.scratch[:min(batchSize, to-from)]
			index.Read(column, from, values)
		}
	}
	for row, key := range keys {
		if row > 0 && key == keys[row-1] {
			starts[row], ends[row] = starts[row-1], ends[row-1]
			continue
		}
		starts[row] = skip(key)
		ends[row] = skip(key + 1)
	}
	return true
}
