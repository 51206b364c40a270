package store

import (
	"slices"
	"strings"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/store/internal/bulk"
	"github.com/strata-sparql/strata/store/internal/table"
)

// editor is the writer's state, which runs ahead of what is durable. It answers
// in constant time whether a quad is there, so a change needs no index brought
// up to date.
type editor struct {
	state
	// differs has the quads and graphs that are present here and absent from the
	// base, or the reverse.
	differs map[table.Tuple]struct{}
	// namedCopies has how many more named graphs hold a triple than in the base.
	namedCopies map[[3]uint32]int
	// uncommitted serves the snapshots that may yet be rolled back.
	uncommitted indexCache
	view        *Snapshot
}

func newEditor(s state) *editor {
	e := &editor{state: s, differs: map[table.Tuple]struct{}{}, namedCopies: map[[3]uint32]int{}}
	for _, c := range s.changes {
		e.track(c.quad, c.added)
	}
	return e
}

func (e *editor) track(quad table.Tuple, added bool) {
	if _, differs := e.differs[quad]; differs {
		delete(e.differs, quad)
	} else {
		e.differs[quad] = struct{}{}
	}
	if quad[Subject] == 0 || quad[Graph] == 0 {
		return
	}
	triple := [3]uint32(quad[:3])
	if added {
		e.namedCopies[triple]++
	} else {
		e.namedCopies[triple]--
	}
}

func (e *editor) countInBase(index int, prefix []uint32) int {
	from, to := e.base.indexes[index].base.Find(prefix)
	return to - from
}

func (e *editor) has(quad table.Tuple) bool {
	var count int
	switch {
	case quad[Subject] == 0:
		count = e.countInBase(bulk.GraphList, quad[Graph:])
	case quad[Graph] == 0:
		count = e.countInBase(indexNumber(DefaultGraph, SPO), quad[:3])
	default:
		count = e.countInBase(indexNumber(GraphLast, SPO), quad[:])
	}
	_, differs := e.differs[quad]
	return (count > 0) != differs
}

// graphsWith counts the graphs, default or named, that have a quad's triple.
func (e *editor) graphsWith(quad table.Tuple) int {
	count := e.countInBase(indexNumber(GraphLast, SPO), quad[:3]) + e.namedCopies[[3]uint32(quad[:3])]
	if quad[Graph] = 0; e.has(quad) {
		count++
	}
	return count
}

// set makes a quad or a graph present or absent.
func (e *editor) set(quad table.Tuple, present bool) {
	if e.has(quad) == present {
		return
	}
	c := change{quad: quad, added: present}
	switch {
	case c.isGraph():
	case !e.named:
		c.alone = true
	case present:
		c.alone = e.graphsWith(quad) == 0
	default:
		c.alone = e.graphsWith(quad) == 1
	}
	e.appendChange(c)
	e.track(quad, present)
	e.version = versions.Add(1)
}

// intern returns the id of a term, which it adds if it is new. The zero term has id 0.
func (e *editor) intern(t rdf.Term) (uint32, error) {
	if t.IsZero() {
		return 0, nil
	}
	if id := e.lookup(t); id != NoID {
		return uint32(id), nil
	}
	if e.maxID() == table.MaxID {
		return 0, bulk.ErrTooManyTerms
	}
	// The caller's strings may be parts of a whole request, or of a reused buffer.
	t.Value, t.Datatype, t.Language = strings.Clone(t.Value), strings.Clone(t.Datatype), strings.Clone(t.Language)
	return uint32(e.appendTerm(t)), nil
}

// add makes a quad present, and its graph. With no subject, only the graph.
func (e *editor) add(q rdf.Quad) (err error) {
	var quad table.Tuple
	for i, t := range [...]rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph} {
		if quad[i], err = e.intern(t); err != nil {
			return err
		}
	}
	if quad[Graph] != 0 {
		e.set(table.Tuple{Graph: quad[Graph]}, true)
	}
	e.set(quad, true)
	return nil
}

// remove makes a quad absent or, with no subject, a graph that is empty.
func (e *editor) remove(q rdf.Quad) {
	var quad table.Tuple
	for i, t := range [...]rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph} {
		if t.IsZero() {
			continue
		}
		if quad[i] = uint32(e.lookup(t)); quad[i] == 0 {
			return
		}
	}
	e.set(quad, false)
}

// snapshot returns a view that is valid until the next rollback.
func (e *editor) snapshot() *Snapshot {
	if e.view == nil || e.view.version != e.version {
		e.view = &Snapshot{state: e.state, lent: true}
		e.view.cache = &e.uncommitted
	}
	return e.view
}

// rollBack returns to an earlier state of the same generation.
func (e *editor) rollBack(earlier state) {
	kept := e.changes[:len(earlier.changes)]
	e.uncommitted.rewind(kept)
	for _, c := range slices.Backward(e.changes[len(kept):]) {
		e.track(c.quad, !c.added)
	}
	for _, t := range e.terms[len(earlier.terms):] {
		e.termIDs.remove(t)
	}
	clear(e.terms[len(earlier.terms):])
	earlier.terms, earlier.changes = e.terms[:len(earlier.terms)], kept
	e.state, e.view = earlier, nil
}
