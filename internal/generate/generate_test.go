package generate

import (
	"slices"
	"testing"

	"github.com/strata-sparql/strata/rdf"
)

type index map[[2]rdf.Term][]rdf.Term

func (x index) objects(subject, predicate rdf.Term) []rdf.Term {
	return x[[2]rdf.Term{subject, predicate}]
}

func (x index) reaches(class, ancestor rdf.Term) bool {
	return class == ancestor || slices.ContainsFunc(x.objects(class, rdf.NewIRI(rdf.RDFSSubClassOf)),
		func(parent rdf.Term) bool { return x.reaches(parent, ancestor) })
}

func (x index) isA(t, class rdf.Term) bool {
	return t.Datatype == class.Value || slices.ContainsFunc(x.objects(t, isA), func(own rdf.Term) bool { return x.reaches(own, class) })
}

func sample() ([]rdf.Quad, index) {
	quads, x := slices.Collect(Graph(Options{Triples: 40_000, Seed: 7})), index{}
	for _, q := range quads {
		key := [2]rdf.Term{q.Subject, q.Predicate}
		x[key] = append(x[key], q.Object)
	}
	return quads, x
}

func TestSizeIsExact(t *testing.T) {
	for _, size := range []int{0, 1, 500, 40_000} {
		distinct, total := map[rdf.Quad]bool{}, 0
		for q := range Graph(Options{Triples: size}) {
			distinct[q] = true
			total++
		}
		if total != size || len(distinct) != size {
			t.Errorf("asked for %d triples, got %d, of which %d are distinct", size, total, len(distinct))
		}
	}
}

func TestSeedDecides(t *testing.T) {
	small := slices.Collect(Graph(Options{Triples: 2000, Seed: 1}))
	if large := slices.Collect(Graph(Options{Triples: 3000, Seed: 1})); !slices.Equal(small, large[:len(small)]) {
		t.Error("a graph is not the start of a larger one with its seed")
	}
	if slices.Equal(small, slices.Collect(Graph(Options{Triples: 2000, Seed: 2}))) {
		t.Error("two seeds gave one graph")
	}
}

func TestStopsWhenAsked(t *testing.T) {
	seen := 0
	for range Graph(Options{Triples: 1 << 30}) {
		if seen++; seen == 1000 {
			break
		}
	}
	if seen != 1000 {
		t.Errorf("saw %d triples, want 1000", seen)
	}
}

func TestDataObeysSchema(t *testing.T) {
	quads, x := sample()
	for _, q := range quads {
		for _, class := range x.objects(q.Predicate, rdf.NewIRI(rdf.RDFSDomain)) {
			if !x.isA(q.Subject, class) {
				t.Fatalf("%v: the subject is no %v", q, class)
			}
		}
		for _, class := range x.objects(q.Predicate, rdf.NewIRI(rdf.RDFSRange)) {
			if !x.isA(q.Object, class) {
				t.Fatalf("%v: the object is no %v", q, class)
			}
		}
	}
}

func TestSkewCorrelationAndCycles(t *testing.T) {
	quads, x := sample()
	births := map[rdf.Term]int{}
	var people, stayed, triangles int
	for _, q := range quads {
		switch q.Predicate {
		case bornIn:
			people++
			births[q.Object]++
			if slices.Contains(x.objects(q.Subject, livesIn), q.Object) {
				stayed++
			}
		case knows:
			for _, third := range x.objects(q.Object, knows) {
				if slices.Contains(x.objects(third, knows), q.Subject) {
					triangles++
				}
			}
		}
	}
	if largest, mean := births[cityTerm(0)], people/len(births); largest < 5*mean {
		t.Errorf("the first city has %d births, and the mean is %d", largest, mean)
	}
	if stayed < people/2 || stayed == people {
		t.Errorf("%d of %d people live where they were born; want most, not all", stayed, people)
	}
	if triangles < people/10 {
		t.Errorf("%d triangles among %d people", triangles, people)
	}
}

func BenchmarkGraph(b *testing.B) {
	b.ReportAllocs()
	for range Graph(Options{Triples: b.N}) {
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "triples/s")
}
