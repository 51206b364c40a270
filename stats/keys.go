package stats

import (
	"iter"
	"math"
	"slices"

	"github.com/strata-sparql/strata/stats/internal/table"
	"github.com/strata-sparql/strata/store"
	"github.com/strata-sparql/strata/typeinfer"
)

// The "_" of an unbound key type, which matches anything.
const (
	AnyClass     typeinfer.Class = math.MaxUint32
	AnyPredicate                 = store.NoID
)

// Key is a schema triple, or with some components dropped an unbound key type.
type Key struct {
	Subject   typeinfer.Class
	Predicate store.ID
	Object    typeinfer.Class
}

// Counters are a key's triples and their distinct values of each key type. That
// of SPO is Triples.
type Counters struct {
	Triples uint64 `json:"triples"`
	S       uint64 `json:"s"`
	P       uint64 `json:"p"`
	O       uint64 `json:"o"`
	SP      uint64 `json:"sp"`
	SO      uint64 `json:"so"`
	PO      uint64 `json:"po"`
}

func countersOf(t *table.Table, cell int) Counters {
	n := t.Counters(cell)
	return Counters{uint64(n[0]), uint64(n[1]), uint64(n[2]), uint64(n[3]), uint64(n[4]), uint64(n[5]), uint64(n[6])}
}

func (c Counters) combine(d Counters, by func(a, b uint64) uint64) Counters {
	return Counters{by(c.Triples, d.Triples), by(c.S, d.S), by(c.P, d.P), by(c.O, d.O), by(c.SP, d.SP), by(c.SO, d.SO), by(c.PO, d.PO)}
}

// Distinct returns the counter of the key type made of the components that a
// key keeps.
func (c Counters) Distinct(k Key) uint64 {
	s, p, o := k.Subject != AnyClass, k.Predicate != AnyPredicate, k.Object != AnyClass
	switch {
	case s && p && o:
		return c.Triples
	case s && p:
		return c.SP
	case s && o:
		return c.SO
	case p && o:
		return c.PO
	case s:
		return c.S
	case o:
		return c.O
	}
	return c.P
}

// Filter chooses some of the keys. The zero Filter chooses all bound ones.
type Filter struct {
	// Unbound lists the unbound key types instead. Only Triples and
	// Counters.Distinct are then meaningful.
	Unbound bool
	// Class keeps the keys with that class at either end.
	Class *typeinfer.Class
	// Predicate keeps the keys with that predicate, unless it is AnyPredicate.
	Predicate store.ID
}

// Keys yields keys with their counters, in an order that one build keeps.
func (x *Index) Keys(f Filter) iter.Seq2[Key, Counters] {
	return func(yield func(Key, Counters) bool) {
		for _, p := range x.directory().list {
			if f.Predicate != AnyPredicate && f.Predicate != p.id || p.id == AnyPredicate && !f.Unbound {
				continue
			}
			t := x.table(p.id)
			if t == nil {
				continue
			}
			for key, cell := range cells(t, p.id, f.Unbound) {
				wanted := f.Class == nil || *f.Class == key.Subject || *f.Class == key.Object
				if wanted && !yield(key, countersOf(t, cell)) {
					return
				}
			}
		}
	}
}

// cells yields a table's keys, and then if asked the margins of those keys.
func cells(t *table.Table, predicate store.ID, margins bool) iter.Seq2[Key, int] {
	return func(yield func(Key, int) bool) {
		var subjects, objects []typeinfer.Class
		for i, subject := range t.Rows {
			for cell := int(t.Starts[i]); cell < int(t.Starts[i+1]); cell++ {
				if !t.Selected[cell] {
					continue
				}
				if !yield(Key{subject, predicate, t.Columns[cell]}, cell) {
					return
				}
				if margins {
					subjects, objects = append(subjects, subject), append(objects, t.Columns[cell])
				}
			}
		}
		var unbound []Key
		for _, subject := range slices.Compact(subjects) {
			unbound = append(unbound, Key{subject, predicate, AnyClass})
		}
		slices.Sort(objects)
		for _, object := range slices.Compact(objects) {
			unbound = append(unbound, Key{AnyClass, predicate, object})
		}
		if len(unbound) > 0 && predicate != AnyPredicate {
			unbound = append(unbound, Key{AnyClass, predicate, AnyClass})
		}
		for _, key := range unbound {
			if cell, ok := t.Find(orTop(key.Subject), orTop(key.Object)); ok && !yield(key, cell) {
				return
			}
		}
	}
}

// orTop returns the class that counts the same triples as c: everything is of Top.
func orTop(c typeinfer.Class) typeinfer.Class {
	if c == AnyClass {
		return typeinfer.Top
	}
	return c
}
