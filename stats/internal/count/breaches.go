package count

import (
	"slices"

	"github.com/strata-sparql/strata/store"
)

// Breach counts the triples with an end that lacks a declared class: because it
// has no stated class, or because it has others.
type Breach struct{ Untyped, Mistyped uint32 }

func (b *Breach) add(triples uint32, untyped bool) {
	if untyped {
		b.Untyped += triples
	} else {
		b.Mistyped += triples
	}
}

func (g *Graph) countBreaches(p *Property, end store.Position) {
	declared := g.schema.Declared(p.ID, end)
	breaches := make([]Breach, len(declared)+1)
	for _, e := range p.groups {
		types := g.types.of(e.near)
		if end == store.Object {
			types = g.types.of(e.far)
		}
		untyped := types[len(types)-1] == g.untyped() // typeTerms adds the mark last
		lacking := 0
		for i, c := range declared {
			if !slices.Contains(types, c) {
				breaches[i].add(e.weight, untyped)
				lacking++
			}
		}
		if lacking == len(declared) {
			breaches[len(declared)].add(e.weight, untyped)
		}
	}
	p.End(end).Breaches = breaches
}
