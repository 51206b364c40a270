package typeinfer

import (
	"fmt"

	"github.com/strata-sparql/strata/rdf"
)

// Vocabulary lists the IRIs of the predicates that state a schema.
type Vocabulary struct {
	Type        []string `json:"type"`
	SubClass    []string `json:"subclass"`
	SubProperty []string `json:"subproperty"`
	Domain      []string `json:"domain"`
	Range       []string `json:"range"`
	// Alternatives says that a term need only have one of a predicate's domains
	// or ranges, as in schema.org. In RDFS it has them all.
	Alternatives bool `json:"alternatives,omitempty"`
}

const wikidataDirect = "http://www.wikidata.org/prop/direct/"

// RDFS returns the vocabulary of RDF Schema.
func RDFS() Vocabulary {
	return Vocabulary{
		Type:        []string{rdf.RDFType},
		SubClass:    []string{rdf.RDFSSubClassOf},
		SubProperty: []string{rdf.RDFSSubPropertyOf},
		Domain:      []string{rdf.RDFSDomain},
		Range:       []string{rdf.RDFSRange},
	}
}

// Preset returns the vocabulary called "rdfs", "wikidata" or "schema.org".
func Preset(name string) (Vocabulary, error) {
	v := RDFS()
	switch name {
	case "rdfs":
	case "wikidata":
		v.Type = []string{wikidataDirect + "P31"}
		v.SubClass = []string{wikidataDirect + "P279"}
		v.SubProperty = []string{wikidataDirect + "P1647"}
	case "schema.org":
		// The vocabulary is published under both schemes.
		v.Domain = []string{"https://schema.org/domainIncludes", "http://schema.org/domainIncludes"}
		v.Range = []string{"https://schema.org/rangeIncludes", "http://schema.org/rangeIncludes"}
		v.Alternatives = true
	default:
		return Vocabulary{}, fmt.Errorf("unknown vocabulary %q: use rdfs, wikidata or schema.org", name)
	}
	return v, nil
}
