package sparql_test

import (
	"fmt"
	"log"

	"github.com/strata-sparql/strata/sparql"
)

func ExampleParseQuery() {
	query, err := sparql.ParseQuery(`SELECT ?name { ?person <name> ?name }`, sparql.ParseOptions{Base: "http://example.org/"})
	if err != nil {
		log.Fatal(err)
	}
	project := query.Root.(*sparql.Project)
	fmt.Println(project.Variables, sparql.Printer{}.Triple(project.Input.(*sparql.BGP).Triples[0]))
	// Output: [name] ?person <http://example.org/name> ?name
}
