package count

import (
	"cmp"
	"context"
	"slices"

	"github.com/strata-sparql/strata/stats/internal/table"
	"github.com/strata-sparql/strata/store"
	"github.com/strata-sparql/strata/typeinfer"
)

// Tables counts the selected keys, and fills in each property's Breaches. It
// returns the encoded table of each of Properties, and last that of Any.
func (g *Graph) Tables(ctx context.Context, selection *Selection) ([][]byte, error) {
	// The largest go first, so that no core is left alone with one at the end.
	jobs := append(slices.Clone(g.Properties), g.Any)
	slices.SortStableFunc(jobs, func(a, b *Property) int { return cmp.Compare(len(b.groups), len(a.groups)) })
	advance := g.progress.start("counting", len(jobs))
	records := make([][]byte, len(jobs))
	err := g.inParallel(ctx, len(jobs), func(ctx context.Context, w *worker, i int) error {
		defer advance(1)
		if q := jobs[i]; q == g.Any {
			records[len(g.Properties)] = w.countAny(ctx, slices.Concat(selection.of...)).Encode()
		} else {
			records[g.number[q.ID]] = w.countProperty(ctx, q, selection.of[g.number[q.ID]]).Encode()
			g.countBreaches(q, store.Subject)
			g.countBreaches(q, store.Object)
		}
		return nil
	})
	return records, err
}

// newTable lays out the given keys with their margins.
func (w *worker) newTable(keys []key) *table.Table {
	cells := append(slices.Clone(keys), newKey(typeinfer.Top, typeinfer.Top)|unselected)
	w.round++
	for i, k := range keys {
		if i == 0 || keys[i-1].subject() != k.subject() {
			cells = append(cells, newKey(k.subject(), typeinfer.Top)|unselected)
		}
		if w.seenIn[k.object()] != w.round {
			w.seenIn[k.object()] = w.round
			cells = append(cells, newKey(typeinfer.Top, k.object())|unselected)
		}
	}
	t := &table.Table{}
	for _, k := range distinctKeys(cells) {
		t.Add(k.subject(), k.object())
		t.Selected = append(t.Selected, k&unselected == 0)
	}
	return t
}

// countProperty counts the seven key types over the triples of q and of its
// sub-properties. They differ only in what makes a run.
func (w *worker) countProperty(ctx context.Context, q *Property, keys []key) *table.Table {
	t := w.newTable(keys)
	bySubject, byObject := w.views(t.Shape)
	var groups, subjects, objects [][]entry
	for _, p := range q.Subs {
		groups = append(groups, p.groups)
		subjects, objects = append(subjects, p.Subjects.profiles), append(objects, p.Objects.profiles)
	}
	t.Triples = w.tally(ctx, bySubject, apart(groups))
	t.S = w.tally(ctx, bySubject, together(subjects))
	t.O = w.tally(ctx, byObject, together(objects))
	if len(q.Subs) > 1 {
		t.P = w.tally(ctx, bySubject, oneRunEach(groups))
		t.SP = w.tally(ctx, bySubject, apart(subjects))
		t.PO = w.tally(ctx, byObject, apart(objects))
		t.SO = w.distinctPairs(ctx, bySubject, t.Triples, q.repeats)
	}
	return t
}

// countAny counts the unbound key types that drop the predicate: SO in every
// cell, and S and O in the margins. It leaves the other counters zero.
func (w *worker) countAny(ctx context.Context, keys []key) *table.Table {
	all := w.graph.Any
	t := w.newTable(keys)
	bySubject, byObject := w.views(t.Shape)
	t.Triples = w.tally(ctx, bySubject, all.groups)
	t.S = w.tally(ctx, bySubject, all.Subjects.profiles)
	t.O = w.tally(ctx, byObject, all.Objects.profiles)
	t.SO = w.distinctPairs(ctx, bySubject, t.Triples, all.repeats)
	return t
}

func (w *worker) distinctPairs(ctx context.Context, m *matrix, triples []uint32, repeats []entry) []uint32 {
	pairs := w.tally(ctx, m, repeats)
	for cell := range pairs {
		pairs[cell] = triples[cell] - pairs[cell]
	}
	return pairs
}

// together joins lists so that a run that is in several counts once.
func together(lists [][]entry) []entry {
	if len(lists) == 1 {
		return lists[0]
	}
	entries := slices.Concat(lists...)
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.run, b.run) })
	return entries
}

// apart joins lists so that a run counts once in each.
func apart(lists [][]entry) []entry {
	if len(lists) == 1 {
		return lists[0]
	}
	var entries []entry
	var run uint32
	for _, list := range lists {
		for i, e := range list {
			if i == 0 || list[i-1].run != e.run {
				run++
			}
			entries = append(entries, entry{e.near, e.far, run, e.weight})
		}
	}
	return entries
}

// oneRunEach joins lists so that each counts as one thing.
func oneRunEach(lists [][]entry) []entry {
	var entries []entry
	for run, list := range lists {
		for _, e := range list {
			entries = append(entries, entry{e.near, e.far, uint32(run), 1})
		}
	}
	return entries
}
