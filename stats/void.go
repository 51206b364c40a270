package stats

import (
	"fmt"
	"strconv"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/store"
	"github.com/strata-sparql/strata/typeinfer"
)

// VoIDNamespace is that of the Vocabulary of Interlinked Datasets.
const VoIDNamespace = "http://rdfs.org/ns/void#"

// VoID describes the graph as the given dataset, with a partition for each
// predicate, and for each class that has direct instances and is neither blank
// nor excluded. As in VoID itself, no count follows a hierarchy.
func (x *Index) VoID(snapshot *store.Snapshot, dataset rdf.Term) []rdf.Quad {
	var quads []rdf.Quad
	state := func(subject rdf.Term, name string, object rdf.Term) {
		quads = append(quads, rdf.Quad{Subject: subject, Predicate: rdf.NewIRI(VoIDNamespace + name), Object: object})
	}
	count := func(subject rdf.Term, name string, n uint64) {
		state(subject, name, rdf.NewLiteral(strconv.FormatUint(n, 10), rdf.XSDInteger))
	}
	size := func(subject rdf.Term, triples, subjects, objects uint64) {
		count(subject, "triples", triples)
		count(subject, "distinctSubjects", subjects)
		count(subject, "distinctObjects", objects)
	}
	partition := func(kind string, i int) rdf.Term { return rdf.NewBlank(fmt.Sprint(kind, i+1)) }

	schema, predicates := x.Schema(), x.Predicates()
	var instantiated uint64
	var classes []typeinfer.Class
	for c := range typeinfer.Class(schema.Len()) {
		if x.DirectInstances(c) > 0 {
			instantiated++
			if !x.class(c).excluded && schema.Term(snapshot, c).Kind == rdf.IRI {
				classes = append(classes, c)
			}
		}
	}

	quads = append(quads, rdf.Quad{Subject: dataset, Predicate: rdf.NewIRI(rdf.RDFType), Object: rdf.NewIRI(VoIDNamespace + "Dataset")})
	triples, subjects, objects := x.Graph()
	size(dataset, triples, subjects, objects)
	count(dataset, "entities", x.Instances(typeinfer.Top))
	count(dataset, "classes", instantiated)
	count(dataset, "properties", uint64(len(predicates)))
	for i := range classes {
		state(dataset, "classPartition", partition("class", i))
	}
	for i := range predicates {
		state(dataset, "propertyPartition", partition("property", i))
	}
	for i, c := range classes {
		state(partition("class", i), "class", schema.Term(snapshot, c))
		count(partition("class", i), "entities", x.DirectInstances(c))
	}
	for i, id := range predicates {
		state(partition("property", i), "property", snapshot.Term(id))
		triples, subjects, objects := x.Predicate(id)
		size(partition("property", i), triples, subjects, objects)
	}
	return quads
}
