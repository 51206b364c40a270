package engine_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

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

// openSimple returns a temporary database that holds the small example graph.
func openSimple() *engine.DB {
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	sources := []engine.Source{engine.FileSource("../testdata/simple.ttl")}
	if _, err := db.Load(context.Background(), sources, engine.LoadOptions{}); err != nil {
		log.Fatal(err)
	}
	return db
}

func ExampleDB_Load() {
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = db.Close() }()

	const turtle = "<ada> <knows> <charles> .\n<ada> <born> 18 15 .\n"
	source := engine.Source{
		Name: "people.ttl",
		Base: "http://example.org/",
		Open: func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(turtle)), nil },
	}
	report, err := db.Load(context.Background(), []engine.Source{source}, engine.LoadOptions{Lenient: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("skipped", report.Skipped, "on line", report.FirstSkipped[0].Line)
	// Output: skipped 1 on line 2
}

func ExampleDB_Query() {
	db := openSimple()
	defer func() { _ = db.Close() }()

	result, err := db.Query(context.Background(), `SELECT (COUNT(*) AS ?people) { ?x a <person> }`,
		engine.QueryOptions{Base: "http://example.org/simple/", Entailment: "rdfs"})
	if err != nil {
		log.Fatal(err)
	}
	defer result.Close()
	if err := result.Write(os.Stdout, "tsv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// ?people
	// 3
}

func ExampleDB_Explain() {
	db := openSimple()
	defer func() { _ = db.Close() }()

	explanation, err := db.Explain(context.Background(),
		`PREFIX : <http://example.org/simple/> SELECT * { ?x :wasBornIn ?y ; :hasAge ?z }`,
		engine.ExplainOptions{Analyze: true})
	if err != nil {
		log.Fatal(err)
	}
	// Write(os.Stdout, "text") draws the plan for people. A program reads the JSON.
	encoded, err := json.Marshal(explanation)
	if err != nil {
		log.Fatal(err)
	}
	var report struct {
		Plan struct {
			Estimated float64 `json:"estimated_rows"`
			Actual    int     `json:"actual_rows"`
		}
	}
	if err := json.Unmarshal(encoded, &report); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", report.Plan)
	// Output: {Estimated:2 Actual:2}
}

func ExampleDB_Statistics() {
	db := openSimple()
	defer func() { _ = db.Close() }()

	statistics, err := db.Statistics()
	if err != nil {
		log.Fatal(err)
	}
	defer statistics.Close()
	born, err := statistics.Get(":person", ":wasBornIn", ":location")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(born.Case, born.Triples)
	// Output: exact 3
}
