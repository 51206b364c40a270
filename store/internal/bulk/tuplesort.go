package bulk

import (
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sync"

	"github.com/strata-sparql/strata/store/internal/table"
)

const (
	// digitBits is the widest digit that is worth a table of counts of its own,
	// however few tuples there are.
	digitBits = 16
	// fewTuples is where insertion beats a general sort.
	fewTuples = 32
	// A sort is shared among at most mostShares cores, since each needs a table of
	// counts, and only if each gets about leastShare tuples.
	mostShares = 4
	leastShare = 1 << 12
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
	shares := share(in, func(int) bool { return true })
	places := make([][]uint32, len(shares))
	eachShare(shares, func(number int, in []table.Tuple) {
		counts := make([]uint32, digits)
		for i := range in {
			counts[(in[i][element]-least)>>shift&mask]++
		}
		places[number] = counts
	})
	var start uint32
	for digit := range digits {
		for _, next := range places {
			next[digit], start = start, start+next[digit]
		}
	}
	eachShare(shares, func(number int, in []table.Tuple) {
		next := places[number]
		for i := range in {
			at := &next[(in[i][element]-least)>>shift&mask]
			out[*at] = in[i]
			*at++
		}
	})
}

// share cuts tuples into a part for each core, each beginning where mayCut allows.
func share(tuples []table.Tuple, mayCut func(at int) bool) [][]table.Tuple {
	count := min(runtime.GOMAXPROCS(0), mostShares, 1+len(tuples)/leastShare)
	shares, from := make([][]table.Tuple, count), 0
	for i := range shares {
		to := max(from, (i+1)*len(tuples)/count)
		for to < len(tuples) && !mayCut(to) {
			to++
		}
		shares[i], from = tuples[from:to], to
	}
	return shares
}

func eachShare(shares [][]table.Tuple, work func(number int, tuples []table.Tuple)) {
	var others sync.WaitGroup
	for number := 1; number < len(shares); number++ {
		others.Go(func() { work(number, shares[number]) })
	}
	work(0, shares[0])
	others.Wait()
}

// sortDistinct writes the distinct tuples of in to out, in order, and returns them.
func sortDistinct(out, in []table.Tuple) []table.Tuple {
	out = out[:len(in)]
	sortBy(out, in, subject)
	wholeSubjects := share(out, func(at int) bool { return out[at][subject] != out[at-1][subject] })
	eachShare(wholeSubjects, func(_ int, tuples []table.Tuple) {
		for from, to := 0, 0; from < len(tuples); from = to {
			for to < len(tuples) && tuples[to][subject] == tuples[from][subject] {
				to++
			}
			sortOneSubject(tuples[from:to])
		}
	})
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
