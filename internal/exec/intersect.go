package exec

import (
	"github.com/strata-sparql/strata/internal/access"
	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/store"
)

// intersectJoin closes cycles. For each input row it has one sorted list of
// terms from each pattern, and leapfrogs among them (Veldhuizen, 2014), so its
// work follows the shortest list where two joins would pay for the first.
type intersectJoin struct {
	*emitter
	lists []termList
	// found is nil when the intersections are only counted.
	found  []store.ID
	counts []uint64
}

// termList is one pattern's range of rows for each input row.
type termList struct {
	probe        *access.Probe
	column       int
	starts, ends []int
}

func (w *worker) intersectJoin(node *plan.Node, out sink) sink {
	j := &intersectJoin{emitter: w.newEmitter(node.Output, plan.SetOf(node.Var), out), counts: w.weights()}
	j.found = j.batch.columns[node.Var]
	for _, pattern := range node.Patterns {
		probe := w.source.Probe(pattern, node.Children[0].Certain, plan.NoVar)
		j.lists = append(j.lists, termList{probe, probe.FirstFree().Number, w.ints(), w.ints()})
	}
	return j.push
}

func (j *intersectJoin) push(in *batch) error {
	for _, list := range j.lists {
		list.probe.Ranges(in.columns, list.starts[:in.rows], list.ends[:in.rows])
	}
	if j.found == nil {
		return j.count(in)
	}
	sources := j.sources[:0]
	for row := range in.rows {
		for id := j.next(row, store.NoID); id != store.NoID; id = j.next(row, id) {
			j.found[len(sources)] = id
			if sources = append(sources, row); len(sources) == batchSize {
				if err := j.emit(in, sources, nil); err != nil {
					return err
				}
				sources = sources[:0]
			}
		}
	}
	return j.emit(in, sources, nil)
}

func (j *intersectJoin) count(in *batch) error {
	counts := j.counts[:in.rows]
	for row := range counts {
		counts[row] = 0
		for id := j.next(row, store.NoID); id != store.NoID; id = j.next(row, id) {
			counts[row]++
		}
		if err := j.w.check(); err != nil {
			return err
		}
	}
	return j.emitCounted(in, counts)
}

// next returns the least id above last that all of a row's lists hold, or NoID.
func (j *intersectJoin) next(row int, last store.ID) store.ID {
	candidate, agreeing := last+1, 0
	for i := 0; agreeing < len(j.lists); i++ {
		if i == len(j.lists) {
			i = 0
		}
		list := &j.lists[i]
		at := list.probe.Index.Seek(list.column, list.starts[row], list.ends[row], candidate)
		if list.starts[row] = at; at == list.ends[row] {
			return store.NoID
		}
		if id := list.probe.Index.At(list.column, at); id != candidate {
			candidate, agreeing = id, 0
		}
		agreeing++
	}
	return candidate
}
