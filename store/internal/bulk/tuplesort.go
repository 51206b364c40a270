package bulk

import (
	"math"
	"math/bits"
	"slices"

	"github.com/strata-sparql/strata/store/internal/table"
)

const (
	// digitBits is the widest digit that is worth a table of counts of its own,
	// however few tuples there are.
	digitBits = 16
	// fewTuples is where insertion beats a general sort.
	fewTuples = 32
)

// sortBy writes in to out, which is as long, stably sorted by one element.
func sortBy(out, in []table.Tuple, element uint8) {
	if len(in) == 0 {
		return
	}
	element %= table.MaxWidth
	least, greatest := uint32(math.MaxUint32), uint32(0)
	for i := range in {
		least, greatest = min(least, in[i][element]), max(greatest, in[i][element])
	}
	spread := greatest - least
	if uint64(spread) < max(2*uint64(len(in)), 1<<digitBits) {
		countingSort(out, in, element, least, 0, math.MaxUint32, int(spread)+1)
		return
	}
	// A count for every id would outweigh the tuples, so take two digits.
	low := uint(bits.Len32(spread) / 2)
	middle := make([]table.Tuple, len(in))
	countingSort(middle, in, element, least, 0, 1<<low-1, 1<<low)
	countingSort(out, middle, element, least, low, math.MaxUint32, int(spread>>low)+1)
}

// countingSort sorts by the digit (t[element]-least)>>shift&mask, which is below digits.
func countingSort(out, in []table.Tuple, element uint8, least uint32, shift uint, mask uint32, digits int) {
	element, shift = element%table.MaxWidth, shift%32
	next := make([]uint32, digits)
	for i := range in {
		next[(in[i][element]-least)>>shift&mask]++
	}
	var start uint32
	for digit, count := range next {
		next[digit] = start
		start += count
	}
	for i := range in {
		at := &next[(in[i][element]-least)>>shift&mask]
		out[*at] = in[i]
		*at++
	}
}

// sortDistinct writes the distinct tuples of in to out, in order, and returns them.
func sortDistinct(out, in []table.Tuple) []table.Tuple {
	out = out[:len(in)]
	sortBy(out, in, subject)
	for from, to := 0, 0; from < len(out); from = to {
		for to < len(out) && out[to][subject] == out[from][subject] {
			to++
		}
		sortOneSubject(out[from:to])
	}
	return slices.Compact(out)
}

func sortOneSubject(tuples []table.Tuple) {
	if len(tuples) > fewTuples {
		slices.SortFunc(tuples, table.Compare)
		return
	}
	for i := 1; i < len(tuples); i++ {
		t, j := tuples[i], i
		key := pair(t[predicate], t[object])
		for ; j > 0; j-- {
			before := &tuples[j-1]
			if k := pair(before[predicate], before[object]); k < key || k == key && before[graph] <= t[graph] {
				break
			}
			tuples[j] = *before
		}
		tuples[j] = t
	}
}

// pair joins two ids into a number that sorts as they do.
func pair(major, minor uint32) uint64 { return uint64(major)<<32 | uint64(minor) }
