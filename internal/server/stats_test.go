package server

import (
	"net/http"
	"os"
	"testing"
)

func simpleSite(t *testing.T) *site {
	text, err := os.ReadFile("../../testdata/simple.ttl")
	if err != nil {
		t.Fatal(err)
	}
	return newSite(t).serve(string(text))
}

func TestStatisticsRoutes(t *testing.T) {
	s := simpleSite(t)
	const person = `"term":"<http://example.org/simple/person>","short":":person"`
	for target, texts := range map[string][]string{
		"/stats":         {`"algorithm":"levels"`, `"stale":false,"total":88,"offset":0,"limit":100`},
		"/stats?limit=0": {`"total":88`, `"keys":[]`},

		"/stats?unbound=true&offset=205":                                          {`"total":205`, `"keys":[]`},
		"/stats?predicate=:influences&class=:person&offset=1&limit=1":             {`"total":7`, `"keys":[{"subject":{` + person, `"triples":2,"s":2,"p":1,"o":2,"sp":2,"so":2,"po":2}]`},
		"/stats?predicate=hasAge&class=_&unbound=1":                               {`"object":{"term":"_","short":"_"},"triples":2,"distinct":1}`},
		"/stats/get?subject=:scientist&predicate=:influences&object=:philosopher": {`"lookup":"empty","certain":true,"triples":0`},

		"/stats/classes":                {`"total":4`, `{` + person + `,"instances":3,"direct":0,"subclasses":2}`},
		"/stats/classes?parent=:person": {`"total":2`, `":philosopher"`, `":scientist"`},
		"/stats/classes?search=PERS":    {`"total":1`, person},
		"/stats/classes?search=nothing": {`"classes":[]`},
		"/stats/class?class=:person":    {`"superclasses":[{"term":"<http://www.w3.org/2002/07/owl#Thing>"`, `":wasBornIn","triples":3,"subjects":3,"leads_to":[{`},
		"/stats/violations":             {`"total":0`, `"violations":[]`},
	} {
		s.do(getting(target)).want(http.StatusOK, texts...).wantHeader("Content-Type", "application/json")
	}
	for target, text := range map[string]string{
		"/stats?limit=10001":          "from 0 to 10000",
		"/stats?offset=-1":            "whole number",
		"/stats?unbound=maybe":        "true or false",
		"/stats?class=:persons":       `no class ":persons"`,
		"/stats?predicate=born":       "did you mean :wasBornIn?",
		"/stats?class=a&class=b":      "only one",
		"/stats/get?subject=:person":  `"predicate" is missing`,
		"/stats/class":                `"class" is missing`,
		"/stats/classes?parent=plato": `no class "plato"`,
	} {
		s.do(getting(target)).want(http.StatusBadRequest, text)
	}
}

func TestViolationsRoute(t *testing.T) {
	s := newSite(t).serve(`@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
		:age rdfs:range :Number . :g { :ada :age "old" }`)
	s.do(getting("/stats/violations")).want(http.StatusOK, `"declared":"range"`, `"triples":1,"mistyped":1,"untyped":0`, `"short":"\"old\""}]`)
}

func TestVoID(t *testing.T) {
	s := simpleSite(t)
	s.do(getting(voidPath)).want(http.StatusOK, "void:triples 33", "void:sparqlEndpoint <"+s.url+"/sparql>").
		wantHeader("Content-Type", "text/turtle; charset=utf-8")
	s.do(getting(voidPath, "Accept", "application/n-triples")).want(http.StatusOK, "<"+s.url+voidPath+"#dataset> <http://rdfs.org/ns/void#classPartition> _:")
	s.do(getting(voidPath, "Accept", "text/csv")).want(http.StatusNotAcceptable)
}
