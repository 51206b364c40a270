package stats_test

import (
	"math"
	"testing"

	"github.com/strata-sparql/strata/stats"
	"github.com/strata-sparql/strata/store"
	"github.com/strata-sparql/strata/typeinfer"
)

func TestOverlap(t *testing.T) {
	f := build(t, turtle(t, `
		:hub a :big ; :p 1, 2, 3 ; :q 1, 2, 3 . :a a :small ; :p 1 ; :q 1 ; :r 1 .
		:b a :other ; :r 1 .`), stats.DefaultSettings())
	subjects := func(predicate string) stats.End {
		return stats.End{Predicate: f.id(predicate), Position: store.Subject}
	}
	for _, test := range []struct {
		a, b   string
		within typeinfer.Class
		want   float64
	}{
		{":p", ":q", typeinfer.Top, 10.0 / 8}, // 3×3 + 1×1 rows, for the textbook's 4×4/2
		{":p", ":r", typeinfer.Top, 1.0 / 4},  // only :a has both, for the textbook's 4×2/2
		{":p", ":q", f.class(":big"), 1},
		{":p", ":hub", typeinfer.Top, 1},
	} {
		if got := f.Overlap(subjects(test.a), subjects(test.b), test.within); math.Abs(got-test.want) > 1e-9 {
			t.Errorf("%s with %s among %s: got %v, want %v", test.a, test.b, f.classNames(test.within), got, test.want)
		}
	}
}
