package typeinfer_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/store"
	"github.com/strata-sparql/strata/typeinfer"
)

func iri(name string) rdf.Term {
	prefix, local, _ := strings.Cut(name, ":")
	return rdf.NewIRI(printer.Prefixes[prefix] + local)
}

func (g graph) class(name string) typeinfer.Class {
	c, ok := g.ClassNamed(g.snapshot, iri(name))
	if !ok {
		g.t.Fatalf("%s is no class", name)
	}
	return c
}

func (g graph) names(classes []typeinfer.Class) string {
	var names []string
	for _, c := range classes {
		names = append(names, g.name(c))
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func TestHierarchy(t *testing.T) {
	g := read(t, `
		:a rdfs:subClassOf :b . :b rdfs:subClassOf :a .
		:c rdfs:subClassOf :d . :d rdfs:subClassOf :c, :a . :e rdfs:subClassOf :c, :a, "no class" .
		:f rdfs:subClassOf rdfs:Resource . owl:Thing rdfs:subClassOf :g .
		:p rdfs:range rdfs:Literal . :x a :e, :f ; :p "text" .`, typeinfer.RDFS())
	for _, test := range []struct {
		what string
		got  []typeinfer.Class
		want string
	}{
		{"a cycle with nothing above is a root", g.Parents(g.class(":a")), ":b owl:Thing"},
		{"a cycle with a superclass is none", g.Parents(g.class(":c")), ":d"},
		{"rdfs:Resource is the top", g.Parents(g.class(":f")), "owl:Thing"},
		{"nothing is above the top", g.Parents(typeinfer.Top), ""},
		{"roots", g.Children(typeinfer.Top), ":a :b :f :g rdfs:Literal"},
		{"datatypes", g.Ancestors(g.class("xsd:string")), "owl:Thing rdfs:Literal xsd:string"},
		{"ancestors", g.Ancestors(g.class(":e")), ":a :b :c :d :e owl:Thing"},
		{"a strip takes the shortest path", g.Strip([]typeinfer.Class{g.class(":a")}, 0, 1), ":a :b :d :e"},
		{"a strip has no siblings", g.Strip([]typeinfer.Class{g.class(":f")}, 1, 1), ":f owl:Thing"},
		{"direct types", g.DirectTypes(g.snapshot, g.snapshot.Lookup(iri(":x"))), ":e :f"},
		{"a class is its own type", g.DirectTypes(g.snapshot, g.snapshot.Lookup(iri(":e"))), ":e"},
		{"a literal", g.DirectTypes(g.snapshot, g.snapshot.Lookup(rdf.NewString("text"))), "xsd:string"},
		{"no domain", g.Declared(g.snapshot.Lookup(iri(":p")), store.Subject), "owl:Thing"},
	} {
		if got := g.names(test.got); got != test.want {
			t.Errorf("%s: got %q, want %q", test.what, got, test.want)
		}
	}
	for steps, want := range []bool{false, false, false, true, true} {
		if got := g.Within(g.class(":c"), g.class(":b"), steps); got != want {
			t.Errorf("within %d steps: got %t", steps, got)
		}
	}
}

func TestSupersFollowCycles(t *testing.T) {
	g := read(t, ":p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :p, :r . :s rdfs:subPropertyOf :r .", typeinfer.RDFS())
	id := func(name string) store.ID { return g.snapshot.Lookup(iri(name)) }
	if got, want := g.Supers(id(":q")), []store.ID{id(":p"), id(":q"), id(":r")}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
