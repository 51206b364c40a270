package bulk

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/store/internal/table"
)

func TestTermsSortByTheirBytes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	set, numbers := newTermSet(newGroups()), map[string]uint32{}
	pieces := []string{"\x00", "\x01", "a", "\xff", "\x00\x00\x00\x00\x00\x00\x00", "http://example.org/", strings.Repeat("long", 100)}
	for range 30000 {
		var value string
		for range random.IntN(7) {
			value += pieces[random.IntN(len(pieces))]
		}
		number := set.add(new(rdf.NewIRI(value)))
		if earlier, seen := numbers[value]; seen && earlier != number {
			t.Fatalf("%q has the numbers %d and %d", value, earlier, number)
		}
		numbers[value] = number
	}
	var values []string
	for _, number := range set.sorted() {
		values = append(values, string(set.value(number)))
	}
	if !slices.IsSorted(values) || len(slices.Compact(values)) != len(numbers) {
		t.Errorf("the %d values are not the %d distinct ones in order", len(values), len(numbers))
	}
}

func TestSortByIsStableForAnySpreadOfIDs(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, step := range []uint32{0, 1, 300, 70000, table.MaxID / 500} {
		in := make([]table.Tuple, 3000)
		for i := range in {
			in[i] = table.Tuple{subject: uint32(i), object: 7 + step*random.Uint32N(500)}
		}
		out := make([]table.Tuple, len(in))
		sortBy(out, in, object)
		slices.SortStableFunc(in, func(a, b table.Tuple) int { return cmp.Compare(a[object], b[object]) })
		if !slices.Equal(out, in) {
			t.Errorf("ids %d apart are not stably sorted", step)
		}
	}
}
