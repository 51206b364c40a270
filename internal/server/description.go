package server

import (
	"io"

	"github.com/strata-sparql/strata/rdf"
)

const (
	sd           = "http://www.w3.org/ns/sparql-service-description#"
	formatSpace  = "http://www.w3.org/ns/formats/"
	regimesSpace = "http://www.w3.org/ns/entailment/"
)

var (
	tableFormatNames = []string{"SPARQL_Results_JSON", "SPARQL_Results_XML", "SPARQL_Results_CSV", "SPARQL_Results_TSV"}
	graphFormatNames = []string{"Turtle", "N-Triples", "RDF_XML", "JSON-LD", "N-Quads", "TriG"}
)

// describeService answers with the SPARQL 1.1 Service Description.
func (s *Server) describeService(x *exchange, p parameters, takes operations) error {
	chosen, err := x.negotiate(p, graphOffers)
	if err != nil {
		return err
	}
	return x.send(chosen.contentType, func(w io.Writer) error {
		prefixes := map[string]string{"sd": sd, "formats": formatSpace, "entailment": regimesSpace}
		out := rdf.NewWriter(w, rdf.Format(chosen.format), prefixes)
		for _, triple := range s.description(x.location(), takes) {
			if err := out.Write(triple); err != nil {
				return err
			}
		}
		return out.Close()
	})
}

func (s *Server) description(endpoint string, takes operations) []rdf.Quad {
	var triples []rdf.Quad
	say := func(predicate, namespace string, names ...string) {
		for _, name := range names {
			triples = append(triples, rdf.Quad{
				Subject: rdf.NewIRI(endpoint), Predicate: rdf.NewIRI(predicate), Object: rdf.NewIRI(namespace + name)})
		}
	}
	say(rdf.RDFType, sd, "Service")
	say(sd+"endpoint", "", endpoint)
	say(sd+"supportedLanguage", sd, "SPARQL10Query", "SPARQL11Query")
	if s.options.Writable && takes&updates != 0 {
		say(sd+"supportedLanguage", sd, "SPARQL11Update")
		say(sd+"inputFormat", formatSpace, graphFormatNames...)
	}
	say(sd+"resultFormat", formatSpace, tableFormatNames...)
	say(sd+"resultFormat", formatSpace, graphFormatNames...)
	say(sd+"feature", sd, "EmptyGraphs")
	if s.options.UnionDefaultGraph {
		say(sd+"feature", sd, "UnionDefaultGraph")
	}
	if s.options.Federated {
		say(sd+"feature", sd, "BasicFederatedQuery")
	}
	regime := "Simple"
	if s.options.Entailment == "rdfs" {
		regime = "RDFS"
	}
	say(sd+"defaultEntailmentRegime", regimesSpace, regime)
	return triples
}
