package planner

import (
	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/stats"
	"github.com/strata-sparql/strata/store"
	"github.com/strata-sparql/strata/typeinfer"
)

// levels is the paper's estimator: the textbook's, with each pattern narrowed to
// the triples of its inferred schema triple.
type levels struct {
	estimator
}

func newLevels(g *joinGraph) estimator { return levels{newIndependent(g)} }

func (e levels) estimate(set relationSet) plan.Estimate { return e.estimator.estimate(set) }

// distinctEnds returns the distinct subjects, predicates and objects among the
// triples of a predicate, or of the whole graph if the slot is not a constant.
func (p *planner) distinctEnds(predicate plan.Slot) [3]float64 {
	if predicate.ID == store.NoID {
		_, subjects, objects := p.Statistics.Graph()
		return [3]float64{float64(subjects), float64(len(p.Statistics.Predicates())), float64(objects)}
	}
	_, subjects, objects := p.Statistics.Predicate(predicate.ID)
	return [3]float64{float64(subjects), 1, float64(objects)}
}

// notePatterns records for EXPLAIN what the schema says of a join graph's patterns.
func (p *planner) notePatterns(g *joinGraph) {
	var relations []*relation
	var patterns []typeinfer.Pattern
	for _, r := range g.relations {
		if r.pattern != nil {
			relations, patterns = append(relations, r), append(patterns, p.typedPattern(r.pattern))
		}
	}
	schema := p.Statistics.Schema()
	if p.notes == nil {
		p.notes = map[*plan.Pattern]plan.PatternNote{}
	}
	for i, triple := range schema.Infer(p.Snapshot, patterns, p.Statistics).Triples {
		answer := p.Statistics.Retrieve(stats.Key{Subject: triple.Subject.Class, Predicate: triple.Predicate, Object: triple.Object.Class})
		p.notes[relations[i].pattern] = plan.PatternNote{
			Pattern: relations[i].pattern, Rows: relations[i].rows, Source: relations[i].source, Lookup: string(answer.Case),
			SchemaTriple: [3]string{
				schema.Term(p.Snapshot, triple.Subject.Class).Value,
				relations[i].pattern.Source.Predicate.Term.Value,
				schema.Term(p.Snapshot, triple.Object.Class).Value,
			},
		}
	}
}

func (p *planner) typedPattern(pattern *plan.Pattern) typeinfer.Pattern {
	slot := func(position store.Position) typeinfer.Slot {
		s := pattern.Slots[position]
		if s.ID >= store.FirstLocalID {
			return typeinfer.Slot{}
		}
		return typeinfer.Slot{Variable: p.symbols.names[s.Var], ID: s.ID}
	}
	return typeinfer.Pattern{Subject: slot(store.Subject), Predicate: slot(store.Predicate), Object: slot(store.Object)}
}
