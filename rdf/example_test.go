package rdf_test

import (
	"log"
	"os"
	"strings"

	"github.com/strata-sparql/strata/rdf"
)

func Example() {
	in := strings.NewReader(`{"@context": {"@vocab": "http://example.org/"},
		"@id": "http://example.org/plato", "@type": "Philosopher", "name": "Plato"}`)
	out := rdf.NewWriter(os.Stdout, rdf.Turtle, map[string]string{"": "http://example.org/"})
	for quad, err := range rdf.Read(in, rdf.ReadOptions{}) {
		if err == nil {
			err = out.Write(quad)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
	if err := out.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// @prefix : <http://example.org/> .
	//
	// :plato a :Philosopher ;
	//     :name "Plato" .
}
