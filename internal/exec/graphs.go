package exec

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/strata-sparql/strata/internal/access"
	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/sparql"
	"github.com/strata-sparql/strata/store"
)

// templateSlot is a position of a CONSTRUCT template: a column of the result, a
// constant, or a blank node that is new in each solution.
type templateSlot struct {
	column int
	id     store.ID
	blank  string
}

const noColumn = -1

func (e *Execution) templateSlot(slot sparql.Slot) templateSlot {
	switch {
	case slot.IsVariable():
		return templateSlot{column: slices.Index(e.plan.Root.Keys, e.plan.Columns[slot.Variable])}
	case slot.Term.Kind == rdf.Blank:
		return templateSlot{column: noColumn, blank: slot.Term.Value}
	}
	return templateSlot{column: noColumn, id: e.terms.intern(slot.Term)}
}

func (s templateSlot) at(columns [][]store.ID, row int) store.ID {
	if s.column == noColumn {
		return s.id
	}
	return columns[s.column][row]
}

// chargeTable accounts for a table that has held *before bytes, and that outlives every worker.
func (e *Execution) chargeTable(table *keyTable, before *int) error {
	grown := table.bytes() - *before
	*before += grown
	return e.charge(int64(grown))
}

// constructor fills a template in.
type constructor struct {
	*Execution
	template [][3]templateSlot
	terms    *Terms
	yield    func(rdf.Quad) error
	// seen holds the triples without a new blank node. The others cannot come again in a later solution.
	seen     *keyTable
	held     int
	fresh    []rdf.Quad
	prefix   string
	solution uint64
}

// Construct runs the plan and yields each triple that the template makes of its solutions, once.
func (e *Execution) Construct(ctx context.Context, template []sparql.TriplePattern, yield func(rdf.Quad) error) error {
	// The random part keeps new labels apart from any that the database has.
	c := &constructor{Execution: e, terms: e.Terms(), yield: yield, seen: newKeyTable(3, 0), prefix: "c" + strconv.FormatUint(rand.Uint64()>>16, 36)}
	for _, triple := range template {
		c.template = append(c.template, [3]templateSlot{e.templateSlot(triple.Subject), e.templateSlot(triple.Predicate), e.templateSlot(triple.Object)})
	}
	return e.Run(ctx, func(columns [][]store.ID, rows int) error {
		for row := range rows {
			c.solution++
			c.fresh = c.fresh[:0]
			for _, slots := range c.template {
				if err := c.instantiate(slots, columns, row); err != nil {
					return err
				}
			}
		}
		return e.chargeTable(c.seen, &c.held)
	})
}

func (c *constructor) instantiate(slots [3]templateSlot, columns [][]store.ID, row int) error {
	var ids [3]store.ID
	hasFresh := false
	for position, slot := range slots {
		ids[position], hasFresh = slot.at(columns, row), hasFresh || slot.blank != ""
	}
	if !hasFresh {
		before := c.seen.count
		if c.seen.insert([][]store.ID{ids[0:1], ids[1:2], ids[2:3]}, make([]int, 1)); c.seen.count == before {
			return nil
		}
	}
	term := func(position store.Position) rdf.Term {
		if label := slots[position].blank; label != "" {
			return rdf.NewBlank(c.prefix + "-" + strconv.FormatUint(c.solution, 10) + "-" + label)
		}
		return c.terms.Term(ids[position])
	}
	quad := rdf.Quad{Subject: term(store.Subject), Predicate: term(store.Predicate), Object: term(store.Object)}
	if quad.Subject.IsZero() || quad.Subject.Kind == rdf.Literal || quad.Predicate.Kind != rdf.IRI || quad.Object.IsZero() {
		return nil
	}
	if hasFresh {
		if slices.Contains(c.fresh, quad) {
			return nil
		}
		c.fresh = append(c.fresh, quad)
	}
	return c.yield(quad)
}

// Describe runs the plan and yields the default graph's triples about the given
// resources, and about the blank nodes that those lead to.
func (e *Execution) Describe(ctx context.Context, resources []sparql.Slot, yield func(rdf.Quad) error) error {
	subjects, numbers, held := newKeyTable(1, 0), make([]int, batchSize), 0
	add := func(ids ...store.ID) error {
		subjects.insert([][]store.ID{ids}, numbers[:len(ids)])
		return errors.Join(e.chargeTable(subjects, &held), ctx.Err())
	}
	for _, resource := range resources {
		if err := add(e.terms.intern(resource.Term)); err != nil {
			return err
		}
	}
	err := e.Run(ctx, func(columns [][]store.ID, _ int) error {
		for _, column := range columns {
			if err := add(column...); err != nil {
				return err
			}
		}
		return nil
	})
	const subject, predicate, object plan.Var = 1, 2, 3
	pattern := &plan.Pattern{Scope: e.plan.Default, Slots: [3]plan.Slot{{Var: subject}, {Var: predicate}, {Var: object}}}
	probe := access.Source{Snapshot: e.snapshot}.Probe(pattern, plan.SetOf(subject), plan.NoVar)
	free, terms := probe.Free(plan.SetOf(predicate, object)), e.Terms()
	for next := 0; err == nil && next < subjects.count; next++ {
		id := subjects.keys[0][next]
		for row, end := probe.Equal(id); err == nil && row < end; row++ {
			if !probe.Matches(row) {
				continue
			}
			value := probe.Index.At(free[1].Number, row)
			quad := rdf.Quad{Subject: terms.Term(id), Predicate: terms.Term(probe.Index.At(free[0].Number, row)), Object: terms.Term(value)}
			if err = errors.Join(yield(quad), ctx.Err()); err == nil && quad.Object.Kind == rdf.Blank {
				err = add(value)
			}
		}
	}
	return err
}
