package stats_test

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/strata-sparql/strata/stats"
)

const library = `
	:agent rdfs:subClassOf :entity . :person rdfs:subClassOf :agent . :firm rdfs:subClassOf :agent .
	:poet rdfs:subClassOf :person . :pilot rdfs:subClassOf :person .
	:bard rdfs:subClassOf :poet . :ace rdfs:subClassOf :pilot .
	:work rdfs:subClassOf :entity . :poem rdfs:subClassOf :work . :map rdfs:subClassOf :work . :ode rdfs:subClassOf :poem .
	:made rdfs:domain :person, :firm ; rdfs:range :work . :sold rdfs:domain :firm .
	:ann a :bard ; :made :a, :b . :bob a :person ; :made :c . :acme a :firm ; :made :b, :d .
	:nobody :made :a . :rex a :dog .
	:a a :ode . :b a :poem . :c a :work . :d a :map .`

func TestRetrievalCases(t *testing.T) {
	f := build(t, turtle(t, library), levels(0, 1))
	for key, want := range map[string]string{
		":person :made :work": "exact 3 true [:person :made :work]",
		":poet :made :poem":   "exact 2 true [:poet :made :poem]",
		":person :made :map":  "exact 0 true [:person :made :map]",
		"_ :made :poem":       "exact 4 true [_ :made :poem]",
		":poet _ :poem":       "exact 2 true [:poet _ :poem]",

		":agent :made :work":        "above 5 false [:firm :made :work :person :made :work]",
		":entity :made :entity":     "above 5 false [:firm :made :work :person :made :work]",
		"owl:Thing :made :work":     "above 6 true [_ :made :work]",
		"owl:Thing :made owl:Thing": "above 6 true [_ :made _]",

		":bard :made :work":  "below 2 false [:poet :made :work]",
		":bard :made :ode":   "below 2 false [:poet :made :poem]",
		":ace :made :work":   "below 0 true [:pilot :made owl:Thing]",
		":dog :made :poem":   "below 4 false [_ :made :poem]",
		":agent :made :ode":  "mixed 3 false [:firm :made :poem :person :made :poem]",
		":pilot :made :work": "empty 0 true []",
		":poet :made :map":   "empty 0 true []",
		":firm :sold :work":  "empty 0 true []",
	} {
		answer := f.Retrieve(f.key(key))
		from := []string{}
		for _, k := range answer.Keys {
			from = append(from, f.keyText(k))
		}
		if got := fmt.Sprintf("%s %d %t %v", answer.Case, answer.Triples, answer.Certain, from); got != want {
			t.Errorf("%s: got %s, want %s", key, got, want)
		}
	}
}

func TestASumIsCappedByTheKeyAbove(t *testing.T) {
	f := build(t, turtle(t, `
		:poet rdfs:subClassOf :person . :pilot rdfs:subClassOf :person .
		:made rdfs:domain :poet, :pilot . :ann a :poet, :pilot ; :made :a .`), algorithm(stats.Stored))
	if got := f.Retrieve(f.key(":person :made owl:Thing")); got.Case != stats.Above || got.Triples != 1 {
		t.Errorf("got %+v, want the one triple counted once", got)
	}
}

func TestRetrievalExampleOfThePaper(t *testing.T) {
	f := build(t, simple(t), algorithm(stats.Stored))
	want := stats.Answer{
		Case:     stats.Below,
		Counters: stats.Counters{Triples: 3, S: 3, P: 1, O: 3, SP: 3, SO: 3, PO: 3},
		Keys:     []stats.Key{f.key(":person :wasBornIn :location")},
	}
	if diff := cmp.Diff(want, f.Retrieve(f.key(":scientist :wasBornIn :location"))); diff != "" {
		t.Error(diff)
	}
}

func TestFilter(t *testing.T) {
	f := build(t, simple(t), levels(0, 1))
	var got []string
	for key := range f.Keys(stats.Filter{Class: new(f.class(":scientist")), Predicate: f.id(":influences")}) {
		got = append(got, f.keyText(key))
	}
	want := []string{
		":person :influences :scientist", ":philosopher :influences :scientist",
		":scientist :influences :person", ":scientist :influences :scientist",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
