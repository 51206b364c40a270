package access

import (
	"iter"

	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/store"
)

// InGraph reports whether id is a subject or an object in the walker's graph.
func (w *Walker) InGraph(id store.ID) bool {
	for _, probe := range w.allNodes() {
		for row, end := probe.Equal(id); row < end; row++ {
			if probe.Matches(row) {
				return true
			}
		}
	}
	return false
}

// FirstLinks returns probes whose first keys are, between them, all the nodes
// from which the path can take a step.
func (w *Walker) FirstLinks() []*Probe { return w.root.firstLinks(nil) }

// Starts yields, once and in ascending order, each node from which the path may lead anywhere.
func (w *Walker) Starts() iter.Seq[store.ID] {
	return func(yield func(store.ID) bool) {
		origins := w.FirstLinks()
		if w.root.step.MayBeEmpty() {
			nodes := w.allNodes()
			origins = nodes[:]
		}
		rows := make([]int, len(origins))
		for i, probe := range origins {
			rows[i] = probe.From
		}
		for last := store.NoID; ; {
			next := store.NoID
			for i, probe := range origins {
				rows[i] = probe.nextMatchAfter(rows[i], last)
				if rows[i] == probe.To {
					continue
				}
				if id := probe.Index.At(probe.firstKey, rows[i]); next == store.NoID || id < next {
					next = id
				}
			}
			if next == store.NoID || !yield(next) {
				return
			}
			last = next
		}
	}
}

// nextMatchAfter returns the first match from row on whose first key is above id.
func (p *Probe) nextMatchAfter(row int, id store.ID) int {
	row = p.Index.Seek(p.firstKey, row, p.To, id+1)
	for row < p.To && !p.Matches(row) {
		row++
	}
	return row
}

func (w *Walker) allNodes() [2]*Probe {
	if w.subjects == nil {
		w.subjects, w.objects = w.probe(store.NoID, subjectVar), w.probe(store.NoID, objectVar)
	}
	return [2]*Probe{w.subjects, w.objects}
}

func (l *leg) firstLinks(probes []*Probe) []*Probe {
	if l.probe != nil {
		return append(probes, l.probe)
	}
	for _, part := range l.parts {
		probes = part.firstLinks(probes)
		if l.step.Kind == plan.Sequence && !part.step.MayBeEmpty() {
			break
		}
	}
	return probes
}
