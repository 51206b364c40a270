package entail

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/sparql"
	"github.com/strata-sparql/strata/store"
)

// pathPattern returns what replaces a path pattern, or nil if the schema adds nothing to it.
func (r *rewriter) pathPattern(subject sparql.Slot, path sparql.Path, object sparql.Slot) sparql.Operator {
	switch path := path.(type) {
	case sparql.Link:
		return r.triplePattern(sparql.TriplePattern{Subject: subject, Predicate: iri(string(path)), Object: object})
	case *sparql.Inverse:
		return r.pathPattern(object, path.Path, subject)
	case *sparql.Sequence:
		middle := r.fresh("through")
		return r.combine(join, sparql.PathPattern{Subject: subject, Path: path.First, Object: middle},
			sparql.PathPattern{Subject: middle, Path: path.Second, Object: object})
	case *sparql.Alternative:
		return r.combine(func(left, right sparql.Operator) sparql.Operator { return union(left, right) },
			sparql.PathPattern{Subject: subject, Path: path.Left, Object: object},
			sparql.PathPattern{Subject: subject, Path: path.Right, Object: object})
	case *sparql.NegatedSet:
		predicate := r.fresh("property")
		pattern := sparql.TriplePattern{Subject: subject, Predicate: predicate, Object: object}
		if found := r.matchesOf(pattern).branches; found != nil && !isJust(found, pattern) {
			return once(except(found, predicate.Variable, termsOf(path.Excluded)), subject, object)
		}
		return nil
	case *sparql.Repeat:
		return r.repetition(subject, path, object)
	}
	panic(fmt.Sprintf("entail: unknown path %T", path))
}

func termsOf(links []sparql.Link) (terms []rdf.Term) {
	for _, link := range links {
		terms = append(terms, rdf.NewIRI(string(link)))
	}
	return terms
}

// combine rewrites the two halves of a path, and returns nil if neither changes.
func (r *rewriter) combine(with func(left, right sparql.Operator) sparql.Operator, a, b sparql.PathPattern) sparql.Operator {
	left, right := r.pathPattern(a.Subject, a.Path, a.Object), r.pathPattern(b.Subject, b.Path, b.Object)
	if left == nil && right == nil {
		return nil
	}
	return with(cmp.Or(left, r.walk(a.Subject, a.Path, a.Object)), cmp.Or(right, r.walk(b.Subject, b.Path, b.Object)))
}

// repetition walks stored triples. Where those cannot spell out every entailed
// step, it adds the exact matches of a single round.
func (r *rewriter) repetition(subject sparql.Slot, path *sparql.Repeat, object sparql.Slot) sparql.Operator {
	s := steps{rewriter: r}
	repeated := *path
	if link, ok := path.Path.(sparql.Link); ok && link == rdf.RDFSSubClassOf && path.Zero && r.onlyItsOwnRule(r.subClassOf) {
		// The planner knows this form, and its path of no steps already makes it reflexive.
		repeated = *r.upwards().(*sparql.Repeat)
		s.changed = repeated != *path
	} else {
		repeated.Path = s.over(path.Path)
	}
	if !s.changed {
		return nil
	}
	walked := r.walk(subject, &repeated, object)
	if !s.partial {
		return walked
	}
	if round := r.pathPattern(subject, path.Path, object); round != nil {
		return once(union(walked, round), subject, object)
	}
	return walked
}

func (r *rewriter) onlyItsOwnRule(predicate store.ID) bool {
	derived, _ := r.derivedBelow(predicate)
	return len(derived) == 1
}

// steps turns a path over entailed triples into one over stored triples, which
// links the same terms but may do so more than once.
type steps struct {
	*rewriter
	changed bool
	// partial is set when some entailed triples are no path of stored ones: those
	// that come of reflexivity, domains and ranges.
	partial bool
}

func (s *steps) over(path sparql.Path) sparql.Path {
	switch path := path.(type) {
	case sparql.Link:
		derived, stored := s.derivedBelow(s.id(iri(string(path))))
		entailed := cmp.Or(either(s.anyLink(stored), s.overDerived(derived)), sparql.Path(path))
		s.changed = s.changed || entailed != sparql.Path(path)
		return entailed
	case *sparql.Inverse:
		return &sparql.Inverse{Path: s.over(path.Path)}
	case *sparql.Sequence:
		return &sparql.Sequence{First: s.over(path.First), Second: s.over(path.Second)}
	case *sparql.Alternative:
		return &sparql.Alternative{Left: s.over(path.Left), Right: s.over(path.Right)}
	case *sparql.Repeat:
		return &sparql.Repeat{Path: s.over(path.Path), Zero: path.Zero, Many: path.Many}
	case *sparql.NegatedSet:
		return s.overNegated(path.Excluded)
	}
	panic(fmt.Sprintf("entail: unknown path %T", path))
}

// overNegated lets a predicate through if any property above it is allowed.
func (s *steps) overNegated(excluded []sparql.Link) sparql.Path {
	var ids []store.ID
	for _, link := range excluded {
		ids = append(ids, s.id(iri(string(link))))
	}
	allowed := func(predicate store.ID) bool {
		return slices.ContainsFunc(s.supers(predicate), func(super store.ID) bool { return !slices.Contains(ids, super) })
	}
	still := where(excluded, func(link sparql.Link) bool { return !allowed(s.id(iri(string(link)))) })
	s.changed = s.changed || len(still) < len(excluded)
	return either(&sparql.NegatedSet{Excluded: still}, s.overDerived(where(s.derivedPredicates(), allowed)))
}

func (s *steps) overDerived(predicates []store.ID) (path sparql.Path) {
	for _, predicate := range predicates {
		if predicate != s.rdfType || len(s.stored)+len(s.derived) > 0 {
			s.changed, s.partial = true, true
		}
		switch links := s.anyLink(s.links(predicate)); {
		case links == nil:
		case predicate != s.rdfType:
			path = either(path, &sparql.Repeat{Path: links, Many: true})
		case len(s.classLinks) == 0:
			path = either(path, links)
		default:
			path, s.changed = either(path, &sparql.Sequence{First: links, Second: s.upwards()}), true
		}
	}
	return path
}
