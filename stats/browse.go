package stats

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/strata-sparql/strata/store"
	"github.com/strata-sparql/strata/typeinfer"
)

// Subclasses returns the classes directly below c, those with most instances
// first. Below Top are the roots of the hierarchy.
func (x *Index) Subclasses(c typeinfer.Class) []typeinfer.Class {
	return x.largestFirst(slices.Clone(x.Schema().Children(c)))
}

// SearchClasses returns the classes whose name contains text, whatever the case,
// those with most instances first.
func (x *Index) SearchClasses(snapshot *store.Snapshot, text string) []typeinfer.Class {
	text = strings.ToLower(text)
	var found []typeinfer.Class
	for c := range typeinfer.Class(x.Schema().Len()) {
		if strings.Contains(strings.ToLower(x.Schema().Term(snapshot, c).Value), text) {
			found = append(found, c)
		}
	}
	return x.largestFirst(found)
}

func (x *Index) largestFirst(classes []typeinfer.Class) []typeinfer.Class {
	slices.SortStableFunc(classes, func(a, b typeinfer.Class) int { return cmp.Compare(x.Instances(b), x.Instances(a)) })
	return classes
}

// Usage is how the instances of a class use one predicate.
type Usage struct {
	Predicate         store.ID
	Triples, Subjects uint64
	// LeadsTo has the direct types of the objects, most frequent first. An
	// object with none is listed under Top, and one with several under each.
	LeadsTo []Destination
}

// Destination counts the triples whose object has a direct type.
type Destination struct {
	Class   typeinfer.Class
	Triples uint64
}

// The most type statements that Usages follows, and the most objects of one
// subject and predicate. They keep an answer near a tenth of a second.
const (
	usageInstances = 5000
	usageObjects   = 64
)

// Usages returns the predicates that the instances of a class have, most
// frequent first. The keys cannot tell: they cover a class only for the
// predicates whose strip it is in. So this reads the instances, and where they
// are many an evenly spaced sample of them, which it reports.
func (x *Index) Usages(ctx context.Context, snapshot *store.Snapshot, class typeinfer.Class) (usages []Usage, sampled bool, err error) {
	schema := x.Schema()
	pos := snapshot.Index(store.AllGraphs, store.POS)
	var ranges [][2]int
	statements := 0
	for _, c := range schema.Strip([]typeinfer.Class{class}, 0, schema.Len()) {
		for _, predicate := range schema.TypePredicates() {
			for _, id := range schema.IDs(c) {
				from, to := pos.Find(predicate, id)
				ranges, statements = append(ranges, [2]int{from, to}), statements+to-from
			}
		}
	}
	s := survey{schema: schema, snapshot: snapshot, class: class, spo: snapshot.Index(store.AllGraphs, store.SPO), of: map[store.ID]*usageSums{}}
	stride := max(1, float64(statements)/usageInstances)
	offset := (stride - 1) / 2
	for _, r := range ranges {
		for ; int(offset) < r[1]-r[0]; offset += stride {
			if err := ctx.Err(); err != nil {
				return nil, false, err
			}
			s.addInstance(pos.At(2, r[0]+int(offset)), stride)
		}
		offset -= float64(r[1] - r[0])
	}
	return s.usages(), s.sampled || stride > 1, nil
}

type survey struct {
	schema   *typeinfer.Schema
	snapshot *store.Snapshot
	class    typeinfer.Class
	spo      *store.Index
	of       map[store.ID]*usageSums
	sampled  bool
}

type usageSums struct {
	triples, subjects float64
	leadsTo           map[typeinfer.Class]float64
}

func (s *survey) addInstance(id store.ID, weight float64) {
	// An instance is reached once for each of its statements below the class.
	stated := s.schema.DirectTypes(s.snapshot, id)
	if _, isClass := s.schema.ClassOf(id); isClass {
		stated = stated[1:]
	}
	weight /= float64(len(slices.DeleteFunc(stated, func(c typeinfer.Class) bool { return !s.schema.IsA(c, s.class) })))

	for from, end := s.spo.Find(id); from < end; {
		predicate := s.spo.At(1, from)
		to := s.spo.Seek(1, from, end, predicate+1)
		if s.of[predicate] == nil {
			s.of[predicate] = &usageSums{leadsTo: map[typeinfer.Class]float64{}}
		}
		sums := s.of[predicate]
		sums.subjects += weight
		sums.triples += weight * float64(to-from)
		taken := min(to-from, usageObjects)
		s.sampled = s.sampled || taken < to-from
		for i := range taken {
			types := s.schema.DirectTypes(s.snapshot, s.spo.At(2, from+i*(to-from)/taken))
			if len(types) == 0 {
				types = append(types, typeinfer.Top)
			}
			for _, c := range types {
				sums.leadsTo[c] += weight * float64(to-from) / float64(taken)
			}
		}
		from = to
	}
}

func (s *survey) usages() []Usage {
	whole := func(n float64) uint64 { return uint64(max(1, math.Round(n))) }
	var usages []Usage
	for predicate, sums := range s.of {
		u := Usage{Predicate: predicate, Triples: whole(sums.triples), Subjects: whole(sums.subjects)}
		for c, triples := range sums.leadsTo {
			u.LeadsTo = append(u.LeadsTo, Destination{c, whole(triples)})
		}
		slices.SortFunc(u.LeadsTo, func(a, b Destination) int {
			return cmp.Or(cmp.Compare(b.Triples, a.Triples), cmp.Compare(a.Class, b.Class))
		})
		usages = append(usages, u)
	}
	slices.SortFunc(usages, func(a, b Usage) int {
		return cmp.Or(cmp.Compare(b.Triples, a.Triples), cmp.Compare(a.Predicate, b.Predicate))
	})
	return usages
}
