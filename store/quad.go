package store

import (
	"fmt"

	"github.com/strata-sparql/strata/rdf"
)

// validate refuses a quad that no RDF syntax could write back.
func validate(q *rdf.Quad) error {
	switch {
	case !isNode(&q.Subject):
		return invalidTerm("subject", "an IRI or a blank node", q.Subject)
	case q.Predicate.Kind != rdf.IRI || !isNode(&q.Predicate):
		return invalidTerm("predicate", "an IRI", q.Predicate)
	case !isNode(&q.Object) && (q.Object.Kind != rdf.Literal || q.Object.Datatype == ""):
		return invalidTerm("object", "an IRI, a blank node or a literal with a datatype", q.Object)
	case !q.Graph.IsZero() && !isNode(&q.Graph):
		return invalidGraph(q.Graph)
	}
	return nil
}

func isNode(t *rdf.Term) bool {
	return (t.Kind == rdf.IRI || t.Kind == rdf.Blank) && t.Datatype == "" && t.Language == ""
}

func invalidGraph(t rdf.Term) error { return invalidTerm("graph name", "an IRI or a blank node", t) }

func invalidTerm(position, allowed string, t rdf.Term) error {
	return fmt.Errorf("%w: the %s %.80q is not %s", ErrInvalidQuad, position, t.Value, allowed)
}
