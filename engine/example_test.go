package engine_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/strata-sparql/strata/engine"
)

func Example() {
	ctx := context.Background()
	db, err := engine.Open("", engine.Options{}) // a temporary database
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = db.Close() }()

	sources := []engine.Source{engine.FileSource("../testdata/simple.ttl")}
	if _, err := db.Load(ctx, sources, engine.LoadOptions{}); err != nil {
		log.Fatal(err)
	}
	result, err := db.Query(ctx, `SELECT (COUNT(*) AS ?triples) { ?s ?p ?o }`, engine.QueryOptions{})
	if err != nil {
		log.Fatal(err)
	}
	defer result.Close()
	for row, err := range result.Rows() {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(row[0].Value)
	}
	// Output: 33
}

func ExampleDB_Update() {
	ctx := context.Background()
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = db.Close() }()

	err = db.Update(ctx, `
		INSERT DATA { <ada> <knows> <charles> } ;
		INSERT { GRAPH <inverse> { ?b <knows> ?a } } WHERE { ?a <knows> ?b }`,
		engine.UpdateOptions{Base: "http://example.org/"})
	if err != nil {
		log.Fatal(err)
	}
	if err := db.Dump(ctx, os.Stdout, engine.DumpOptions{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// <http://example.org/ada> <http://example.org/knows> <http://example.org/charles> .
	// <http://example.org/charles> <http://example.org/knows> <http://example.org/ada> <http://example.org/inverse> .
}
