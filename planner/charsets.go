package planner

import (
	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/store"
)

// charsets is the estimator of Neumann and Moerkotte, "Characteristic Sets:
// Accurate Cardinality Estimation for RDF Queries with Multiple Joins". Patterns
// with the same subject form a star, whose size comes from the sets of
// predicates that subjects have. The rest is joined as the textbook does.
type charsets struct {
	graph *joinGraph
	// stars is beside graph.joinVars: the patterns with that subject and a known predicate.
	stars []relationSet
	sizes map[relationSet]starSize
	parts []joinPart
}

type starSize struct{ subjects, rows float64 }

// joinPart is a star, or a relation that is in none.
type joinPart struct {
	relations relationSet
	// centre is a star's subject, and plan.NoVar otherwise.
	centre plan.Var
	starSize
}

func newCharsets(g *joinGraph) estimator {
	e := &charsets{graph: g, stars: make([]relationSet, len(g.joinVars)), sizes: map[relationSet]starSize{}}
	for j, shared := range g.joinVars {
		for i := range shared.in.all() {
			if pattern := g.relations[i].pattern; pattern != nil && pattern.Slots[store.Subject].Var == shared.v {
				if triples, _, _ := g.Statistics.Predicate(pattern.Slots[store.Predicate].ID); triples > 0 {
					e.stars[j] |= only(i)
				}
			}
		}
	}
	return e
}

func (e *charsets) estimate(set relationSet) plan.Estimate {
	source := plan.FromIndependence
	parts, alone := e.parts[:0], set
	for j, star := range e.stars {
		if star &= set; star.size() > 1 {
			parts, alone = append(parts, joinPart{star, e.graph.joinVars[j].v, e.size(star)}), alone&^star
			source = plan.FromCharSets
		}
	}
	for i := range alone.all() {
		parts = append(parts, joinPart{relations: only(i), starSize: starSize{rows: e.graph.relations[i].rows}})
	}
	e.parts = parts

	var factors [maxRelations]float64
	for k, part := range parts {
		factors[k] = part.rows
	}
	for _, shared := range e.graph.joinVars {
		// The side with the fewest terms is the one that does not divide.
		fewest := 0.0
		meet := func(part int, distinct float64) {
			if fewest > 0 {
				factors[part] /= max(fewest, distinct)
				distinct = min(fewest, distinct)
			}
			fewest = distinct
		}
		for k, part := range parts {
			if part.centre == shared.v {
				meet(k, max(1, part.subjects))
				continue
			}
			for i := range (part.relations & shared.in).all() {
				meet(k, max(1, min(e.graph.relations[i].distinct(shared.v), part.rows)))
			}
		}
	}
	rows := 1.0
	for k := range parts {
		rows = min(rows*factors[k], maxRows*maxRows)
	}
	return e.graph.estimateOf(set, rows, source)
}

// size estimates a star. Only the rarest of its constant objects counts, since a
// subject's objects tend to go together. Its subjects are taken to be among the
// star's, as the textbook takes them at any join: taking them to be independent
// of the star more than doubles the q-error on queries with classes.
func (e *charsets) size(star relationSet) starSize {
	size, known := e.sizes[star]
	if known {
		return size
	}
	var open, fixed []store.ID
	scale, rarest := 1.0, maxRows
	for i := range star.all() {
		r := e.graph.relations[i]
		predicate := r.pattern.Slots[store.Predicate].ID
		triples, _, _ := e.graph.Statistics.Predicate(predicate)
		if r.pattern.Slots[store.Object].IsVar() && r.pattern.Objects == nil {
			// The sets describe all graphs, as they were when counted.
			open, scale = append(open, predicate), scale*r.rows/float64(triples)
		} else {
			fixed, rarest = append(fixed, predicate), min(rarest, r.rows)
		}
	}
	subjects, rows := e.graph.Statistics.Star(append(open, fixed...), len(open))
	selectivity := min(1, ratio(rarest, subjects, 1))
	size = starSize{subjects * selectivity, min(max(rows, halfATriple)*scale*selectivity, maxRows)}
	e.sizes[star] = size
	return size
}
