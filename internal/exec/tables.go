package exec

import (
	"slices"

	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/store"
)

func (w *worker) values(node *plan.Node, out sink) error {
	b := w.newBatch()
	for v := range node.Output.All() {
		b.columns[v] = w.ids()
	}
	for rows := range slices.Chunk(node.Table, batchSize) {
		for column, v := range node.Keys {
			if ids := b.columns[v]; ids != nil {
				for i, row := range rows {
					ids[i] = row[column]
				}
			}
		}
		b.rows = len(rows)
		if err := w.check(); err != nil {
			return err
		}
		if err := out(&b); err != nil {
			return err
		}
	}
	return nil
}

func (w *worker) parameterRow(node *plan.Node, out sink) error {
	b := w.newBatch()
	b.rows = 1
	for v := range node.Output.All() {
		b.columns[v] = w.parameters[v : v+1]
	}
	return out(&b)
}

// eachGraph runs its child in every named graph, and joins each row with that graph's name.
func (w *worker) eachGraph(node *plan.Node, out sink) error {
	child := node.Children[0]
	e := w.newEmitter(node.Output, plan.SetOf(node.Var), out)
	inner := w.nested()
	for _, graph := range node.Graphs {
		inner.source.Active = graph
		err := inner.produce(child, func(b *batch) error {
			own := unboundColumn[:b.rows]
			if child.Output.Has(node.Var) {
				own = b.column(node.Var)
			}
			sources := e.sources[:0]
			for row, id := range own {
				if id == store.NoID || id == graph {
					sources = append(sources, row)
				}
			}
			if names := e.batch.columns[node.Var]; names != nil {
				fill(names[:len(sources)], graph)
			}
			return e.emit(b, sources, nil)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
