package access

import (
	"slices"

	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/store"
)

// The variables of the patterns that a walker makes for its links.
const (
	subjectVar plan.Var = iota + 1
	predicateVar
	objectVar
)

const (
	// searchChunk is the number of nodes searched for together, which overlaps their cache misses.
	searchChunk = 64
	// walkChunk is the number of index rows read, and charged, at a time.
	walkChunk = 256
)

// Walker finds the nodes that a property path leads to. It serves one goroutine.
type Walker struct {
	source Source
	scope  plan.Scope
	root   *leg
	// spend is told of all work before it is done, and may stop the walk.
	spend        func(steps int) error
	reached      visited
	sets         []*visited
	subjects     *Probe
	objects      *Probe
	start        [1]store.ID
	scratch      [walkChunk]store.ID
	starts, ends [searchChunk]int
}

// leg is a plan.Step with its probes and working memory.
type leg struct {
	step  *plan.Step
	parts []*leg
	probe *Probe
	// far and predicate are the columns of a link's other end and its predicate.
	far, predicate int
	// between holds the nodes after each part of a sequence, or all that a repeat reached.
	between []*visited
}

// Walker prepares to walk a path.
func (s Source) Walker(step *plan.Step, scope plan.Scope, spend func(steps int) error) *Walker {
	w := &Walker{source: s, scope: scope, spend: spend}
	w.sets = append(w.sets, &w.reached)
	w.root = w.prepare(step)
	for _, set := range w.sets {
		set.maxID = s.Snapshot.MaxID()
	}
	return w
}

func (w *Walker) prepare(step *plan.Step) *leg {
	l := &leg{step: step}
	for _, part := range step.Parts {
		l.parts = append(l.parts, w.prepare(part))
		l.between = append(l.between, &visited{})
	}
	w.sets = append(w.sets, l.between...)
	if len(step.Parts) > 0 {
		return l
	}
	near, far := subjectVar, objectVar
	if step.Backward {
		near, far = far, near
	}
	l.probe = w.probe(step.Predicate, near)
	l.far = l.probe.Free(plan.SetOf(far))[0].Number
	if step.Kind == plan.AnyBut {
		l.predicate = l.probe.Free(plan.SetOf(predicateVar))[0].Number
	}
	return l
}

// probe finds the triples at a given subject or object, of any predicate if that is NoID.
func (w *Walker) probe(predicate store.ID, near plan.Var) *Probe {
	pattern := plan.Pattern{Scope: w.scope, Slots: [3]plan.Slot{{Var: subjectVar}, {ID: predicate}, {Var: objectVar}}}
	if predicate == store.NoID {
		pattern.Slots[store.Predicate].Var = predicateVar
	}
	return w.source.Probe(&pattern, plan.SetOf(near), plan.NoVar)
}

// Reach returns each node that the path leads to from start, once. The slice is
// valid until the next call. After an error it holds the nodes found so far.
func (w *Walker) Reach(start store.ID) ([]store.ID, error) {
	w.reached.reset()
	w.start[0] = start
	err := w.follow(w.root, w.start[:], &w.reached)
	return w.reached.ids, err
}

// Reached reports whether the last call of Reach returned id.
func (w *Walker) Reached(id store.ID) bool { return w.reached.has(id) }

// Bytes returns about the memory that the walker holds.
func (w *Walker) Bytes() int {
	ids := 0
	for _, set := range w.sets {
		ids += cap(set.ids)
	}
	return ids * visitedBytesPerID
}

func (w *Walker) follow(l *leg, from []store.ID, to *visited) error {
	switch l.step.Kind {
	case plan.Sequence:
		last := len(l.parts) - 1
		for i, part := range l.parts[:last] {
			l.between[i].reset()
			if err := w.follow(part, from, l.between[i]); err != nil {
				return err
			}
			from = l.between[i].ids
		}
		return w.follow(l.parts[last], from, to)
	case plan.Alternative:
		for _, part := range l.parts {
			if err := w.follow(part, from, to); err != nil {
				return err
			}
		}
		return nil
	case plan.Repeat:
		return w.repeat(l, from, to)
	default:
		return w.followLink(l, from, to)
	}
}

// repeat searches breadth first: the newest arrivals of seen are the frontier.
func (w *Walker) repeat(l *leg, from []store.ID, to *visited) error {
	seen := to
	if len(to.ids) > 0 {
		// Nodes that another part reached must still be searched from.
		seen = l.between[0]
		seen.reset()
	}
	if l.step.Zero {
		for _, id := range from {
			seen.add(id)
		}
	}
	for frontier := from; len(frontier) > 0; {
		before := len(seen.ids)
		if err := w.follow(l.parts[0], frontier, seen); err != nil {
			return err
		}
		if !l.step.Many {
			break
		}
		frontier = seen.ids[before:]
	}
	if seen != to {
		for _, id := range seen.ids {
			to.add(id)
		}
	}
	return nil
}

func (w *Walker) followLink(l *leg, from []store.ID, to *visited) error {
	for nodes := range slices.Chunk(from, searchChunk) {
		if err := w.spend(len(nodes)); err != nil {
			return err
		}
		starts, ends := w.starts[:len(nodes)], w.ends[:len(nodes)]
		l.probe.Index.EqualEach(l.probe.firstKey, l.probe.From, l.probe.To, nodes, starts, ends)
		for i, start := range starts {
			if start == ends[i] {
				continue
			}
			if err := w.cross(l, start, ends[i], to); err != nil {
				return err
			}
		}
	}
	return nil
}

// cross adds the far ends of a link's candidate rows.
func (w *Walker) cross(l *leg, start, end int, to *visited) error {
	checked := !l.probe.Exact() || l.step.Kind == plan.AnyBut
	for ; start < end; start += walkChunk {
		neighbours := w.scratch[:min(walkChunk, end-start)]
		if err := w.spend(len(neighbours)); err != nil {
			return err
		}
		l.probe.Index.Read(l.far, start, neighbours)
		for i, neighbour := range neighbours {
			if !checked || l.allows(start+i) {
				to.add(neighbour)
			}
		}
	}
	return nil
}

func (l *leg) allows(row int) bool {
	if l.step.Kind == plan.AnyBut && slices.Contains(l.step.Excluded, l.probe.Index.At(l.predicate, row)) {
		return false
	}
	return l.probe.Matches(row)
}
