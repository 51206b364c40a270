package exec

import (
	"github.com/strata-sparql/strata/internal/access"
	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/store"
)

// pathJoin walks a path from its subject for each input row.
type pathJoin struct {
	*emitter
	path                      *plan.Path
	walker                    *access.Walker
	subjectKnown, objectKnown bool
	// subjects and objects are the output's columns, or nil if those are not new or not read.
	subjects, objects []store.ID
	factors           []uint64
	pending           int
	// needsNode is set when a path of no steps matches only a node of the graph.
	needsNode bool
	// reached is where the path leads from start. Neighbouring rows often share it.
	start      store.ID
	reached    []store.ID
	steps      int
	walkerSize int
}

func (w *worker) pathJoin(node *plan.Node, bound plan.VarSet, out sink) sink {
	path := node.Path
	known := func(slot plan.Slot) bool { return !slot.IsVar() || bound.Has(slot.Var) }
	if !known(path.Subject) && known(path.Object) {
		path = path.Reversed()
	}
	own := path.Vars().Minus(bound)
	j := &pathJoin{
		emitter: w.newEmitter(node.Output, own, out), factors: w.weights(),
		path: path, subjectKnown: known(path.Subject), objectKnown: known(path.Object),
	}
	if !j.subjectKnown {
		j.subjects = j.batch.columns[path.Subject.Var]
	}
	if !j.objectKnown && path.Object.Var != path.Subject.Var {
		j.objects = j.batch.columns[path.Object.Var]
	}
	j.needsNode = j.subjectKnown && path.Subject.IsVar() && path.Object.IsVar() && path.Step.MayBeEmpty() && !path.Substituted.Overlaps(bound)
	j.walker = w.source.Walker(path.Step, path.Scope, j.spend)
	return j.push
}

func (j *pathJoin) spend(steps int) error {
	if j.steps += steps; j.steps < batchSize {
		return nil
	}
	j.steps = 0
	return j.w.resize(&j.walkerSize, j.walker.Bytes())
}

func (j *pathJoin) push(in *batch) error {
	for row := range in.rows {
		if j.subjectKnown {
			if err := j.walk(in, row, valueOf(j.path.Subject, in, row)); err != nil {
				return err
			}
			continue
		}
		for start := range j.walker.Starts() {
			if err := j.walk(in, row, start); err != nil {
				return err
			}
		}
	}
	return j.flush(in)
}

func valueOf(slot plan.Slot, b *batch, row int) store.ID {
	if slot.IsVar() {
		return b.columns[slot.Var][row]
	}
	return slot.ID
}

func (j *pathJoin) walk(in *batch, row int, start store.ID) error {
	if start != j.start {
		var err error
		if j.reached, err = j.walker.Reach(start); err != nil {
			return err
		}
		j.start = start
		// A start that leads to another node is in the graph for sure.
		if j.needsNode && len(j.reached) == 1 && !j.walker.InGraph(start) {
			j.reached = nil
		}
	}
	switch {
	case len(j.reached) == 0:
	case j.objectKnown || j.path.Object.Var == j.path.Subject.Var:
		end := start
		if j.objectKnown {
			end = valueOf(j.path.Object, in, row)
		}
		if j.walker.Reached(end) {
			return j.add(in, row, end, 1)
		}
	case j.objects == nil:
		return j.add(in, row, store.NoID, len(j.reached))
	default:
		for _, end := range j.reached {
			if err := j.add(in, row, end, 1); err != nil {
				return err
			}
		}
	}
	return nil
}

func (j *pathJoin) add(in *batch, row int, end store.ID, times int) error {
	j.sources[j.pending], j.factors[j.pending] = row, uint64(times)
	if j.subjects != nil {
		j.subjects[j.pending] = j.start
	}
	if j.objects != nil {
		j.objects[j.pending] = end
	}
	if j.pending++; j.pending < batchSize {
		return nil
	}
	return j.flush(in)
}

func (j *pathJoin) flush(in *batch) error {
	count := j.pending
	j.pending = 0
	if j.objectKnown || j.objects != nil {
		return j.emit(in, j.sources[:count], nil)
	}
	return j.emit(in, j.sources[:count], j.factors[:count])
}
