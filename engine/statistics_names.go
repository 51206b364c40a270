package engine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/sparql"
	"github.com/strata-sparql/strata/stats"
	"github.com/strata-sparql/strata/store"
	"github.com/strata-sparql/strata/typeinfer"
)

var standardPrefixes = map[string]string{
	"rdf": rdf.RDFNamespace, "rdfs": rdf.RDFSNamespace, "owl": rdf.OWLNamespace, "xsd": rdf.XSDNamespace,
}

// anything is the name of a component that an unbound key type drops.
const anything = "_"

// Name is a term in two forms, either of which Statistics accepts back.
type Name struct {
	// Term is in N-Triples form, and Short is a prefixed name if there is one.
	Term  string `json:"term"`
	Short string `json:"short"`
}

func (s *Statistics) name(t rdf.Term) Name {
	return Name{t.String(), sparql.Printer{Prefixes: s.prefixes}.Term(t)}
}

func (s *Statistics) className(c typeinfer.Class) Name {
	if c == stats.AnyClass {
		return Name{anything, anything}
	}
	return s.name(s.schema.Term(s.view.snapshot, c))
}

func (s *Statistics) predicateName(id store.ID) Name {
	if id == stats.AnyPredicate {
		return Name{anything, anything}
	}
	return s.name(s.view.snapshot.Term(id))
}

// IRI expands a prefixed name or strips angle brackets. It leaves all else as it is.
func (s *Statistics) IRI(name string) string {
	if strings.HasPrefix(name, "<") && strings.HasSuffix(name, ">") {
		return name[1 : len(name)-1]
	}
	prefix, local, hasColon := strings.Cut(name, ":")
	if namespace, ok := s.prefixes[prefix]; ok && hasColon && !strings.HasPrefix(local, "//") {
		return namespace + strings.ReplaceAll(local, `\`, "")
	}
	return name
}

func (s *Statistics) term(name string) rdf.Term {
	if label, ok := strings.CutPrefix(name, "_:"); ok {
		return rdf.NewBlank(label)
	}
	return rdf.NewIRI(s.IRI(name))
}

func (s *Statistics) classOrAny(name string) (typeinfer.Class, error) {
	if name == anything {
		return stats.AnyClass, nil
	}
	return s.class(name)
}

func (s *Statistics) class(name string) (typeinfer.Class, error) {
	if c, ok := s.schema.ClassNamed(s.view.snapshot, s.term(name)); ok {
		return c, nil
	}
	candidates := s.index.SearchClasses(s.view.snapshot, lastPart(s.IRI(name)))
	return chooseByLastPart(s, "class", name, candidates, func(c typeinfer.Class) rdf.Term { return s.schema.Term(s.view.snapshot, c) })
}

func (s *Statistics) predicateOrAny(name string) (store.ID, error) {
	switch name {
	case anything:
		return stats.AnyPredicate, nil
	case "a":
		name = rdf.RDFType
	}
	if id := s.view.snapshot.Lookup(s.term(name)); id != store.NoID {
		return id, nil
	}
	var candidates []store.ID
	for _, predicate := range s.index.Predicates() {
		candidates = append(candidates, s.schema.Supers(predicate)...)
	}
	slices.Sort(candidates)
	return chooseByLastPart(s, "predicate", name, slices.Compact(candidates), s.view.snapshot.Term)
}

// maxSuggestions is how many near names an error lists.
const maxSuggestions = 3

// chooseByLastPart returns the only candidate whose IRI ends in a bare name, or
// else an error that suggests some.
func chooseByLastPart[T any](s *Statistics, kind, name string, candidates []T, term func(T) rdf.Term) (none T, err error) {
	wanted := lastPart(s.IRI(name))
	var same, similar []T
	for _, candidate := range candidates {
		if last := lastPart(term(candidate).Value); last == wanted {
			same = append(same, candidate)
		} else if strings.Contains(strings.ToLower(last), strings.ToLower(wanted)) {
			similar = append(similar, candidate)
		}
	}
	problem := fmt.Sprintf("the graph has no %s %q", kind, name)
	if name == wanted && len(same) == 1 {
		return same[0], nil
	} else if name == wanted && len(same) > 1 {
		problem = fmt.Sprintf("more than one %s is called %q", kind, name)
	}
	var near []string
	for _, candidate := range append(same, similar...) {
		if len(near) < maxSuggestions && wanted != "" {
			near = append(near, s.name(term(candidate)).Short)
		}
	}
	if len(near) > 0 {
		problem += "; did you mean " + strings.Join(near, " or ") + "?"
	}
	return none, fmt.Errorf("%w: %s", ErrInvalidOption, problem)
}

func lastPart(iri string) string { return iri[strings.LastIndexAny(iri, "/#:")+1:] }
