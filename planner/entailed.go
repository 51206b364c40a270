package planner

import (
	"slices"

	"github.com/strata-sparql/strata/internal/entail"
	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/sparql"
	"github.com/strata-sparql/strata/stats"
	"github.com/strata-sparql/strata/typeinfer"
)

// entailedSize is the size of a DISTINCT that stands for a pattern under entailment.
type entailedSize struct {
	estimate plan.Estimate
	// atLeast is set when domains and ranges add matches that the counters lack.
	atLeast bool
	// conditions counts the node's own filters. The size no longer holds once others sink into it.
	conditions int
}

// noteSize records what is known of a DISTINCT's size, if entailment made it. A
// key of the statistics index takes in subclasses and sub-properties just as
// entailment does, so its counters are the size of the whole pattern.
func (t *translator) noteSize(op *sparql.Distinct, l *logical) {
	known, entailed := t.options.Entailed.Sizes[op]
	pattern := known.Pattern
	if !entailed || !pattern.Subject.IsVariable() || pattern.Subject == pattern.Object || pattern.Predicate.IsVariable() {
		return
	}
	rows, source := float64(known.Rows), plan.FromIndex
	if rows == 0 {
		rows, source = float64(t.countEntailed(pattern)), plan.FromSchema
	}
	if rows > 0 {
		estimate := plan.Estimate{Rows: rows, Stream: rows, Source: source}
		l.entailed = &entailedSize{estimate, known.Rows == 0 && !known.Counted, l.countConditions()}
	}
}

// countEntailed returns 0 if the counters do not describe the pattern.
func (p *planner) countEntailed(pattern sparql.TriplePattern) uint64 {
	schema, predicate := p.Statistics.Schema(), p.Snapshot.Lookup(pattern.Predicate.Term)
	if pattern.Object.IsVariable() {
		if answer := p.Statistics.Retrieve(stats.Key{Subject: typeinfer.Top, Predicate: predicate, Object: typeinfer.Top}); answer.Certain {
			return answer.SO
		}
		return 0
	}
	class, isClass := schema.ClassNamed(p.Snapshot, pattern.Object.Term)
	if !isClass || class == typeinfer.Top || !slices.Contains(schema.TypePredicates(), predicate) {
		return 0
	}
	return p.Statistics.Instances(class)
}

func (l *logical) countConditions() int {
	count := len(l.conditions)
	for _, input := range l.inputs {
		count += input.countConditions()
	}
	return count
}

// withEntailedSize corrects the estimate of a DISTINCT that is planned by itself.
func (p *planner) withEntailedSize(l *logical, planned *subplan) *subplan {
	size := l.entailed
	if size == nil || p.parameters != nil || size.conditions != l.countConditions() {
		return planned
	}
	// The counters cover all graphs together, and may be stale.
	tooMany := size.estimate.Source == plan.FromSchema && size.estimate.Rows > planned.Children[0].Estimate.Rows
	if tooFew := size.atLeast && size.estimate.Rows < planned.Estimate.Rows; !tooMany && !tooFew {
		planned.Estimate = size.estimate
	}
	return planned
}

// join translates a join. If that replaces a basic graph pattern, EXPLAIN lists
// the patterns as the query has them, and not the branches that they became.
func (t *translator) join(op *sparql.Join) *logical {
	before := len(t.patterns)
	result := join(t.operator(op.Left), t.operator(op.Right))
	if source, entailed := t.options.Entailed.Sources[op]; entailed && t.options.Explain {
		t.patterns = t.patterns[:before]
		t.noteSource(source)
	}
	return result
}

func (t *translator) noteSource(source entail.Source) {
	written := t.aside()
	relations, _ := written.relationsOf(written.basicPattern(source.BGP))
	written.notePatterns(&joinGraph{relations: relations})
	if t.notes == nil {
		t.notes = map[*plan.Pattern]plan.PatternNote{}
	}
	for i, pattern := range written.patterns {
		note := written.notes[pattern]
		if i < len(source.Replacements) && source.Replacements[i] != nil {
			alone := t.aside()
			estimate := alone.standalone(alone.operator(source.Replacements[i])).Estimate
			note.Rows, note.Source = estimate.Rows, estimate.Source
		}
		t.patterns, t.notes[pattern] = append(t.patterns, pattern), note
	}
}

// aside returns a translator for the same graph whose work leaves no trace in the plan.
func (t *translator) aside() *translator {
	p, _ := newPlanner(t.ctx, t.Catalog, t.options) // These options have been accepted once.
	p.printer, p.options.onChoice = t.printer, nil
	return &translator{planner: p, scope: newScope(nil), graph: t.graph}
}
