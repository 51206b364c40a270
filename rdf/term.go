package rdf

import "strings"

// Kind tells the three sorts of RDF term apart. The kinds are declared in the
// order in which SPARQL sorts them.
type Kind uint8

// The kinds of term. None is the kind of the zero Term.
const (
	None Kind = iota
	Blank
	IRI
	Literal
)

// Term is a blank node, an IRI or a literal. Terms made by this package's
// constructors and readers are the same RDF term exactly when they are ==.
// The zero Term stands for no term: an unbound variable, or the default graph.
type Term struct {
	Kind Kind
	// Value is the blank node's label, the IRI, or the literal's lexical form.
	Value string
	// Datatype is set for every literal, and for nothing else.
	Datatype string
	// Language is the lower-case tag of an rdf:langString.
	Language string
}

// NewBlank returns the blank node with the given label, which has no "_:".
func NewBlank(label string) Term { return Term{Kind: Blank, Value: label} }

// NewIRI returns the term for an absolute IRI.
func NewIRI(iri string) Term { return Term{Kind: IRI, Value: iri} }

// NewString returns an xsd:string.
func NewString(text string) Term { return NewLiteral(text, XSDString) }

// NewLiteral returns a typed literal. The lexical form is kept as written,
// whether or not the datatype allows it.
func NewLiteral(lexical, datatype string) Term {
	return Term{Kind: Literal, Value: lexical, Datatype: datatype}
}

// NewLangString returns a literal with a language tag.
func NewLangString(text, language string) Term {
	return Term{Kind: Literal, Value: text, Datatype: RDFLangString, Language: strings.ToLower(language)}
}

// IsZero reports whether t stands for no term.
func (t Term) IsZero() bool { return t.Kind == None }

// Quad is a triple in a graph. A zero Graph is the default graph.
type Quad struct {
	Subject, Predicate, Object, Graph Term
}
