package count

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/strata-sparql/strata/store"
	"github.com/strata-sparql/strata/typeinfer"
)

// Algorithm is one of the paper's ways to choose keys.
type Algorithm uint8

// The paper's ST, AL and LV.
const (
	Stored Algorithm = iota
	All
	Levels
)

// Rule is an algorithm with its levels.
type Rule struct {
	Algorithm Algorithm
	Up, Down  int
}

// ErrTooManyKeys is the error of a selection that passed its limit.
var ErrTooManyKeys = errors.New("too many keys")

// NoLimit is the limit of a selection that must not fail.
const NoLimit = math.MaxInt

// key packs a subject class, an object class and, in the lowest bit, a mark for
// a cell that is counted but is no key of the index. Keys sort row by row, and
// before the same cell with the mark.
type key uint64

const unselected key = 1

func newKey(subject, object typeinfer.Class) key { return key(subject)<<33 | key(object)<<1 }

func (k key) subject() typeinfer.Class { return typeinfer.Class(k >> 33) }
func (k key) object() typeinfer.Class  { return typeinfer.Class(k >> 1) }

func distinctKeys(keys []key) []key {
	slices.Sort(keys)
	return slices.CompactFunc(keys, func(a, b key) bool { return a|unselected == b|unselected })
}

func countSelected(keys []key) (n int) {
	for _, k := range keys {
		n += int(1 - k&unselected)
	}
	return n
}

// Selection is the keys that a rule chose.
type Selection struct {
	// Keys is the number of schema triples.
	Keys int
	of   [][]key // beside Graph.Properties
}

// Select runs a rule. It stops as soon as it has more than limit keys.
func (g *Graph) Select(ctx context.Context, rule Rule, limit int) (*Selection, error) {
	advance := g.progress.start("choosing", 2*len(g.Properties))
	strips := g.strips(rule)
	// What a predicate's triples select are keys of that predicate itself, so
	// this first round, the costly one, may already enforce the limit.
	own, spent := make([][]key, len(g.Properties)), &budget{limit: int64(limit)}
	err := g.inParallel(ctx, len(own), func(ctx context.Context, w *worker, i int) (err error) {
		defer advance(1)
		if p := g.Properties[i]; rule.Algorithm != Stored && p.Triples > 0 {
			own[i], err = w.selectByTypes(ctx, p.groups, strips.of(p, store.Subject), strips.of(p, store.Object), spent)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	selection := &Selection{of: make([][]key, len(g.Properties))}
	spent = &budget{limit: int64(limit)}
	err = g.inParallel(ctx, len(own), func(_ context.Context, _ *worker, i int) error {
		defer advance(1)
		var keys []key
		if rule.Algorithm == Stored {
			keys = g.selectStored(g.Properties[i])
		}
		for _, p := range g.Properties[i].Subs {
			keys = append(keys, own[g.number[p.ID]]...)
		}
		selection.of[i] = distinctKeys(keys)
		return spent.spend(selection.of[i])
	})
	selection.Keys = int(spent.keys.Load())
	return selection, err
}

type budget struct {
	keys  atomic.Int64
	limit int64
}

func (b *budget) spend(keys []key) error {
	if b.keys.Add(int64(countSelected(keys))) > b.limit {
		return ErrTooManyKeys
	}
	return nil
}

// key marks a cell with an excluded class. Only a declared class gets this far.
// Its cell is kept for its margins, so that a class of the other end's strip
// has a margin whenever it has a triple.
func (g *Graph) key(subject, object typeinfer.Class) key {
	if g.excluded.has(subject) || g.excluded.has(object) {
		return newKey(subject, object) | unselected
	}
	return newKey(subject, object)
}

// selectStored is ST: D(q) × R(q).
func (g *Graph) selectStored(q *Property) (keys []key) {
	for _, domain := range g.schema.Declared(q.ID, store.Subject) {
		for _, rang := range g.schema.Declared(q.ID, store.Object) {
			keys = append(keys, g.key(domain, rang))
		}
	}
	return keys
}

// selectByTypes is AL and LV. For each group it takes the product of the classes
// that the two filters leave of its types, one subject class at a time.
func (w *worker) selectByTypes(ctx context.Context, groups []entry, subjects, objects filter, spent *budget) ([]key, error) {
	w.prepare(groups, subjects, objects)
	var keys []key
	for _, subject := range w.classes {
		first := len(keys)
		w.round++
		for _, b := range w.blocksOf(subject) {
			for _, e := range groups[b.from:b.to] {
				for _, object := range w.farClasses(e) {
					if w.seenIn[object] != w.round {
						w.seenIn[object] = w.round
						keys = append(keys, w.graph.key(subject, object))
					}
				}
			}
		}
		slices.Sort(keys[first:])
		if err := errors.Join(spent.spend(keys[first:]), ctx.Err()); err != nil {
			return nil, err
		}
	}
	return keys, nil
}

// filter turns types(x) into always ∪ (types(x) ∩ within).
type filter struct {
	always []typeinfer.Class
	within mask
}

// strips makes a rule's filters. Predicates that declare the same share a mask.
type strips struct {
	graph *Graph
	rule  Rule
	masks map[string]mask
}

func (g *Graph) strips(rule Rule) strips {
	s := strips{g, rule, map[string]mask{}}
	for _, p := range g.Properties {
		if len(p.supers) > 0 && rule.Algorithm != Stored {
			s.of(p, store.Subject)
			s.of(p, store.Object)
		}
	}
	return s
}

// of only reads the masks once Graph.strips has returned, so workers share it.
func (s strips) of(p *Property, end store.Position) filter {
	schema := s.graph.schema
	declared, up, down := schema.Declared(p.ID, end), s.rule.Up, s.rule.Down
	always := declared
	if s.rule.Algorithm == All {
		always, declared, down = nil, []typeinfer.Class{typeinfer.Top}, schema.Len()
	}
	name := fmt.Sprint(declared)
	if s.masks[name] == nil {
		within := newMask(schema)
		within.add(slices.DeleteFunc(schema.Strip(declared, up, down), s.graph.excluded.has)...)
		s.masks[name] = within
	}
	return filter{always, s.masks[name]}
}

// relevantClasses returns every class that a rule can put into a cell.
func (g *Graph) relevantClasses(rule Rule) mask {
	relevant := newMask(g.schema)
	relevant.add(typeinfer.Top)
	for _, p := range g.Properties {
		relevant.add(g.schema.Declared(p.ID, store.Subject)...)
		relevant.add(g.schema.Declared(p.ID, store.Object)...)
	}
	for _, strip := range g.strips(rule).masks {
		for i, word := range strip {
			relevant[i] |= word
		}
	}
	return relevant
}
