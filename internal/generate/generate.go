package generate

import (
	"iter"
	"strconv"

	"github.com/strata-sparql/strata/rdf"
)

// Options choose a graph.
type Options struct {
	// Triples is the exact number of triples, all of them distinct.
	Triples int
	// Seed chooses the facts. With one seed, a graph is the start of every larger one.
	Seed uint64
}

const (
	vocabularyNamespace = "http://example.org/demo/"
	entityNamespace     = "http://example.org/demo/id/"
)

// Prefixes are the short names of the graph's namespaces.
var Prefixes = map[string]string{
	"":     vocabularyNamespace,
	"id":   entityNamespace,
	"owl":  rdf.OWLNamespace,
	"rdf":  rdf.RDFNamespace,
	"rdfs": rdf.RDFSNamespace,
	"xsd":  rdf.XSDNamespace,
}

// ExampleQuery finds scientists who work in the city they were born in.
const ExampleQuery = `PREFIX : <http://example.org/demo/>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
SELECT ?scientist ?employer ?city WHERE {
  ?person a/rdfs:subClassOf* :Scientist ;
          rdfs:label ?scientist ;
          :bornIn ?place ;
          :worksFor ?organization .
  ?organization :basedIn ?place ; rdfs:label ?employer .
  ?place rdfs:label ?city .
}
LIMIT 10
`

// Graph returns the triples of a graph, the schema first, in constant memory.
func Graph(o Options) iter.Seq[rdf.Quad] {
	return func(yield func(rdf.Quad) bool) {
		g := &generator{world: world{o.Seed}, yield: yield, remaining: o.Triples}
		g.schema()
		for n := range countries {
			g.country(n)
		}
		// Each entity comes before the first link to it, so a graph may end anywhere.
		for n, cities := 0, 0; g.remaining > 0; n++ {
			for ; cities < citiesBefore(n); cities++ {
				g.city(cities)
			}
			g.person(n)
			g.works(n)
		}
	}
}

// generator states the facts of a world.
type generator struct {
	world
	yield     func(rdf.Quad) bool
	remaining int
	subject   rdf.Term
}

// describe makes subject the one that say speaks of.
func (g *generator) describe(subject, class rdf.Term, name string) {
	g.subject = subject
	g.say(isA, class)
	g.say(label, rdf.NewString(name))
}

func (g *generator) say(predicate, object rdf.Term) {
	if g.remaining <= 0 {
		return
	}
	g.remaining--
	if !g.yield(rdf.Quad{Subject: g.subject, Predicate: predicate, Object: object}) {
		g.remaining = 0
	}
}

func entity(kind string, n int) rdf.Term {
	var space [64]byte
	iri := append(append(space[:0], entityNamespace...), kind...)
	return rdf.NewIRI(string(strconv.AppendInt(iri, int64(n), 10)))
}

func integer(n int) rdf.Term { return rdf.NewLiteral(strconv.Itoa(n), rdf.XSDInteger) }

func hundredths(n int) rdf.Term {
	return rdf.NewLiteral(strconv.FormatFloat(float64(n)/100, 'f', 2, 64), rdf.XSDDecimal)
}

func year(n int) rdf.Term { return rdf.NewLiteral(strconv.Itoa(n), xsdYear.Value) }
