package exec

import (
	"slices"

	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/store"
)

// keyColumns picks the same columns out of each batch.
type keyColumns struct {
	vars    []plan.Var
	columns [][]store.ID
}

func newKeyColumns(vars []plan.Var) keyColumns {
	return keyColumns{vars, make([][]store.ID, len(vars))}
}

func (k keyColumns) of(b *batch) [][]store.ID {
	for i, v := range k.vars {
		k.columns[i] = b.column(v)
	}
	return k.columns
}

// extendTo lengthens a slice with zero values.
func extendTo[T any](values []T, length int) []T {
	return append(withRoom(values, length-len(values)), make([]T, length-len(values))...)
}

// withRoom makes room for more values by doubling. append grows a large slice
// by a quarter, and so copies each value four times over.
func withRoom[T any](values []T, more int) []T {
	if cap(values)-len(values) >= more {
		return values
	}
	return slices.Grow(values, max(more, len(values)))
}
