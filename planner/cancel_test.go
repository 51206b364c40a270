package planner

import (
	"context"
	"testing"

	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/internal/plantest"
	"github.com/strata-sparql/strata/internal/storetest"
	"github.com/strata-sparql/strata/sparql"
)

func TestCancellationStopsThePlanningOfALongBlock(t *testing.T) {
	snapshot, index := plantest.Analyzed(t, storetest.Turtle(t, `<x:a> <x:p> <x:a> .`))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p, err := newPlanner(ctx, Catalog{Snapshot: snapshot, Statistics: index}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	star := &sparql.BGP{}
	query := plantest.Parse(t, `SELECT * { ?s <x:p> ?o }`)
	for range 5 * maxRelations {
		star.Triples = append(star.Triples, sparql.TriplePattern{
			Subject: sparql.Slot{Variable: "s"}, Predicate: sparql.Slot{Variable: "p"}, Object: sparql.Slot{Variable: "o"},
		})
	}
	planned := 0
	p.standalone(newTranslator(p, query).operator(star)).Walk(func(node *plan.Node) {
		if node.Pattern != nil {
			planned++
		}
	})
	if planned > maxRelations {
		t.Errorf("planned %d patterns after the cancellation", planned)
	}
}
