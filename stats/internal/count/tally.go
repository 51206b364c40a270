package count

import (
	"context"
	"math"
	"slices"

	"github.com/strata-sparql/strata/stats/internal/table"
	"github.com/strata-sparql/strata/typeinfer"
)

// entry says that weight things have the types near at one end and far at the
// other. Entries of one run, which are adjacent, describe the same things: a
// cell that several of them cover counts those things once.
type entry struct{ near, far, run, weight uint32 }

// block is a range of entries with the same near types.
type block struct{ from, to uint32 }

// worker is one goroutine's scratch space. Arrays by class are never cleared as
// a whole, so a property costs what its entries cost, however large the schema.
type worker struct {
	graph *Graph

	// Set by prepare:
	classes  []typeinfer.Class // at the near end of some entry; ascending
	spans    []block           // by class, into blocks
	blocks   []block
	fars     []typeinfer.Class
	farSpans []farSpan // by set of types, into fars
	prepared uint32    // counts the calls

	round  uint32
	seenIn []uint32 // by class
	sums   []sum    // by class
}

type farSpan struct{ from, to, prepared uint32 }

type sum struct{ run, total uint32 }

func (g *Graph) newWorker() *worker {
	n := g.schema.Len()
	return &worker{
		graph: g, spans: make([]block, n), farSpans: make([]farSpan, g.types.len()),
		seenIn: make([]uint32, n), sums: make([]sum, n),
	}
}

func (w *worker) blocksOf(c typeinfer.Class) []block { return w.blocks[w.spans[c].from:w.spans[c].to] }

func (w *worker) farClasses(e entry) []typeinfer.Class {
	span := w.farSpans[e.far]
	return w.fars[span.from:span.to]
}

func (w *worker) appendFiltered(classes []typeinfer.Class, set uint32, f filter) []typeinfer.Class {
	classes = append(classes, f.always...)
	for _, c := range w.graph.types.of(set) {
		if f.within.has(c) {
			classes = append(classes, c)
		}
	}
	return classes
}

// prepare lists the entries of each near class, and the far classes of each entry.
func (w *worker) prepare(entries []entry, near, far filter) {
	w.fars = w.fars[:0]
	w.prepared++
	for _, e := range entries {
		if w.farSpans[e.far].prepared != w.prepared {
			from := len(w.fars)
			w.fars = w.appendFiltered(w.fars, e.far, far)
			w.farSpans[e.far] = farSpan{uint32(from), uint32(len(w.fars)), w.prepared}
		}
	}

	for _, c := range w.classes {
		w.spans[c] = block{}
	}
	w.classes = w.classes[:0]
	w.eachBlock(entries, near, func(c typeinfer.Class, _ block) {
		if w.spans[c].to++; w.spans[c].to == 1 {
			w.classes = append(w.classes, c)
		}
	})
	slices.Sort(w.classes)
	var total uint32
	for _, c := range w.classes {
		w.spans[c], total = block{total, total}, total+w.spans[c].to
	}
	w.blocks = slices.Grow(w.blocks[:0], int(total))[:total]
	w.eachBlock(entries, near, func(c typeinfer.Class, b block) {
		w.blocks[w.spans[c].to] = b
		w.spans[c].to++
	})
}

func (w *worker) eachBlock(entries []entry, near filter, visit func(typeinfer.Class, block)) {
	var classes []typeinfer.Class
	for from, to := 0, 0; from < len(entries); from = to {
		for to < len(entries) && entries[to].near == entries[from].near {
			to++
		}
		classes = w.appendFiltered(classes[:0], entries[from].near, near)
		for _, c := range classes {
			visit(c, block{uint32(from), uint32(to)})
		}
	}
}

// matrix is the cells of a table as one end sees them: that end's classes are
// the rows.
type matrix struct {
	table.Shape
	cells         []uint32 // the table's number for each cell; nil if the same
	rows, columns mask
}

// tally returns, for each cell, the weight of the runs that cover it. This is
// the paper's UPDATE-STATISTICS for all triples and keys at once, done row by
// row as in Gustavson's product of sparse matrices.
func (w *worker) tally(ctx context.Context, m *matrix, entries []entry) []uint32 {
	w.prepare(entries, filter{within: m.rows}, filter{within: m.columns})
	counters := make([]uint32, len(m.Columns))
	sums := w.sums
	for i, row := range m.Rows {
		if ctx.Err() != nil {
			break
		}
		// Sums outside the row's columns hold rubbish that nobody reads.
		columns := m.Columns[m.Starts[i]:m.Starts[i+1]]
		for _, c := range columns {
			sums[c] = sum{run: math.MaxUint32}
		}
		for _, b := range w.blocksOf(row) {
			for _, e := range entries[b.from:b.to] {
				for _, c := range w.farClasses(e) {
					if s := &sums[c]; s.run != e.run {
						*s = sum{e.run, s.total + e.weight}
					}
				}
			}
		}
		for j, c := range columns {
			cell := m.Starts[i] + uint32(j)
			if m.cells != nil {
				cell = m.cells[cell]
			}
			counters[cell] = sums[c].total
		}
	}
	return counters
}

// views returns a table's cells as its subjects and as its objects see them.
func (w *worker) views(shape table.Shape) (bySubject, byObject *matrix) {
	// Row Top has the margin of every column.
	objects := shape.Columns[:shape.Starts[1]]
	bySubject = &matrix{Shape: shape, rows: newMask(w.graph.schema), columns: newMask(w.graph.schema)}
	bySubject.rows.add(shape.Rows...)
	bySubject.columns.add(objects...)

	byObject = &matrix{rows: bySubject.columns, columns: bySubject.rows, cells: make([]uint32, len(shape.Columns))}
	byObject.Rows, byObject.Starts = objects, make([]uint32, len(objects)+1)
	byObject.Columns = make([]typeinfer.Class, len(shape.Columns))
	next := w.sums
	for _, c := range objects {
		next[c].total = 0
	}
	for _, c := range shape.Columns {
		next[c].total++
	}
	for i, c := range objects {
		byObject.Starts[i+1], next[c].total = byObject.Starts[i]+next[c].total, byObject.Starts[i]
	}
	for i, subject := range shape.Rows {
		for cell := shape.Starts[i]; cell < shape.Starts[i+1]; cell++ {
			at := &next[shape.Columns[cell]].total
			byObject.Columns[*at], byObject.cells[*at] = subject, cell
			*at++
		}
	}
	return bySubject, byObject
}
