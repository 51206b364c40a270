package planner

import (
	"slices"

	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/stats"
	"github.com/strata-sparql/strata/store"
	"github.com/strata-sparql/strata/typeinfer"
)

// anything names a variable predicate, and what an unbound key drops.
const anything = "_"

// notePatterns records for EXPLAIN what the schema says of a join graph's patterns.
func (p *planner) notePatterns(g *joinGraph) {
	var relations []*relation
	var patterns []typeinfer.Pattern
	for _, r := range g.relations {
		if r.pattern != nil {
			relations, patterns = append(relations, r), append(patterns, p.typedPattern(r.pattern))
		}
	}
	for _, r := range g.relations {
		if r.path != nil {
			patterns = append(patterns, p.typedPath(r.path))
		}
	}
	if p.notes == nil {
		p.notes = map[*plan.Pattern]plan.PatternNote{}
	}
	triples := p.Statistics.Schema().Infer(p.Snapshot, patterns, p.Statistics).Triples
	for i, r := range relations {
		p.notePattern(r, triples[i])
	}
}

func (p *planner) typedPath(path *plan.Path) typeinfer.Pattern {
	slot := func(s plan.Slot) typeinfer.Slot { return typeinfer.Slot{Variable: p.symbols.names[s.Var], ID: s.ID} }
	predicate, form := p.Statistics.Schema().PathForm(p.Snapshot, path.Source.Path)
	return typeinfer.Pattern{Subject: slot(path.Subject), Predicate: typeinfer.Slot{ID: predicate}, Object: slot(path.Object), Form: form}
}

func (p *planner) notePattern(r *relation, triple typeinfer.SchemaTriple) {
	key := stats.Key{Subject: triple.Subject.Class, Predicate: triple.Predicate, Object: triple.Object.Class}
	answer := p.Statistics.Retrieve(key)
	note := plan.PatternNote{
		Pattern: r.pattern, Rows: r.rows, Source: r.source,
		SchemaTriple: p.keyNames(key), Lookup: string(answer.Case),
		Reasons: [3]string{
			triple.Subject.Reason(p.Snapshot, p.printer.Term), "the pattern's predicate", triple.Object.Reason(p.Snapshot, p.printer.Term),
		},
	}
	if key.Predicate == stats.AnyPredicate {
		note.Reasons[store.Predicate] = "a variable, so any predicate"
	}
	for _, from := range answer.Keys {
		note.Keys = append(note.Keys, p.keyNames(from))
	}
	p.notes[r.pattern] = note
	p.warnIfUnlikely(r.pattern, key, answer)
}

func (p *planner) keyNames(key stats.Key) [3]string {
	names := [3]string{anything, anything, anything}
	name := func(term rdf.Term) string {
		if term.Kind == rdf.IRI {
			return term.Value
		}
		return term.String()
	}
	if key.Predicate != stats.AnyPredicate {
		names[store.Predicate] = name(p.symbols.term(key.Predicate))
	}
	for end, class := range [2]typeinfer.Class{key.Subject, key.Object} {
		if class != stats.AnyClass {
			names[ends[end]] = name(p.Statistics.Schema().Term(p.Snapshot, class))
		}
	}
	return names
}

// warnIfUnlikely warns of a pattern whose schema triple has no triples, or has a
// class that is foreign to what the predicate is seen to take.
func (p *planner) warnIfUnlikely(pattern *plan.Pattern, key stats.Key, answer stats.Answer) {
	if triples, _, _ := p.Statistics.Predicate(key.Predicate); triples == 0 || answer.Certain && answer.Triples > 0 {
		return
	}
	schema := p.Statistics.Schema()
	name := func(c typeinfer.Class) string { return p.printer.Term(schema.Term(p.Snapshot, c)) }
	text, predicate := p.printer.Triple(pattern.Source), p.printer.Slot(pattern.Source.Predicate)
	if pattern.Via != nil {
		text = p.printer.Slot(pattern.Source.Subject) + " " + p.printer.Path(pattern.Via) + " " + p.printer.Slot(pattern.Source.Object)
	}
	if answer.Certain {
		p.warn("the schema makes %s unlikely to match: no %s triple has a subject of %s and an object of %s", text, predicate, name(key.Subject), name(key.Object))
		return
	}
	for end, class := range [2]typeinfer.Class{key.Subject, key.Object} {
		for _, declared := range schema.Declared(key.Predicate, ends[end]) {
			if pattern.Slots[ends[end]].IsVar() && p.Statistics.Obeys(key.Predicate, ends[end], declared) &&
				p.foreign(class, declared, key.Predicate, ends[end]) {
				p.warn("the schema makes %s unlikely to match: the %s of %s is %s, not %s",
					text, [2]string{"domain", "range"}[end], predicate, name(declared), name(class))
			}
		}
	}
}

// termsInspected is how many terms of each side foreign looks at.
const termsInspected = 64

// foreign reports whether a class seems to share no term with the class that a
// predicate declares for one end. The hierarchy cannot tell, since terms have
// classes from unrelated branches, so this looks at some terms of each.
func (p *planner) foreign(class, declared typeinfer.Class, predicate store.ID, end store.Position) bool {
	schema := p.Statistics.Schema()
	if schema.IsA(class, declared) || schema.IsA(declared, class) {
		return false
	}
	pso := p.Snapshot.Index(store.AllGraphs, store.PSO)
	pos := p.Snapshot.Index(store.AllGraphs, store.POS)
	someIs := func(c typeinfer.Class, index *store.Index, column int, prefix ...store.ID) bool {
		from, to := index.Find(prefix...)
		for i, n := 0, min(to-from, termsInspected); i < n; i++ {
			types := schema.DirectTypes(p.Snapshot, index.At(column, from+i*(to-from)/n))
			if slices.ContainsFunc(types, func(t typeinfer.Class) bool { return schema.IsA(t, c) }) {
				return true
			}
		}
		return false
	}
	if end == store.Subject && someIs(class, pso, 1, predicate) || end == store.Object && someIs(class, pos, 1, predicate) {
		return false
	}
	for _, typePredicate := range schema.TypePredicates() {
		for _, id := range schema.IDs(class) {
			if someIs(declared, pos, 2, typePredicate, id) {
				return false
			}
		}
	}
	return true
}
