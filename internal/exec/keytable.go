package exec

import (
	"math/bits"

	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/store"
)

// keyTable numbers the distinct tuples of some columns, from 0, in order of
// arrival. Joins, groups and DISTINCT all keep their data by those numbers.
type keyTable struct {
	// keys holds one column for each component of the tuples.
	keys  [][]store.ID
	count int
	slots []keySlot
	shift uint
}

type keySlot struct {
	hash uint64
	// number is the tuple's number plus one, and zero in a free slot.
	number int
}

const (
	noKey       = -1
	minKeySlots = 32
	// maxPresizedKeys keeps a wrong estimate from costing much.
	maxPresizedKeys = 1 << 16
	// hashMultiplier is odd, so that tuples of one id have equal hashes only if they are equal.
	hashMultiplier = 0x9E3779B97F4A7C15
)

func newKeyTable(width int, expected float64) *keyTable {
	t := &keyTable{keys: make([][]store.ID, width)}
	room := int(min(expected, maxPresizedKeys))
	for i := range t.keys {
		t.keys[i] = make([]store.ID, 0, room)
	}
	t.rehash(max(minKeySlots, 1<<bits.Len(uint(room+room/2))))
	return t
}

func (t *keyTable) bytes() int { return 16*len(t.slots) + 8*len(t.keys)*t.count }

func (t *keyTable) reset() {
	t.count = 0
	for i := range t.keys {
		t.keys[i] = t.keys[i][:0]
	}
	if len(t.slots) > 4*batchSize {
		t.slots = nil
		t.rehash(4 * batchSize)
	}
	clear(t.slots)
}

func (t *keyTable) rehash(size int) {
	old := t.slots
	t.slots, t.shift = make([]keySlot, size), uint(64-bits.TrailingZeros(uint(size)))
	for _, slot := range old {
		if slot.number == 0 {
			continue
		}
		at := slot.hash >> t.shift
		for t.slots[at].number != 0 {
			at = (at + 1) & uint64(size-1)
		}
		t.slots[at] = slot
	}
}

// locate returns the slot of a row's tuple, or the free one where it belongs.
func (t *keyTable) locate(columns [][]store.ID, row int) (*keySlot, uint64) {
	var hash uint64
	for _, column := range columns {
		hash = (bits.RotateLeft64(hash, 29) ^ uint64(column[row])) * hashMultiplier
	}
	for at := hash >> (t.shift & 63); ; at = (at + 1) & uint64(len(t.slots)-1) {
		slot := &t.slots[at]
		if slot.number == 0 || slot.hash == hash && (len(columns) == 1 || t.holds(slot.number-1, columns, row)) {
			return slot, hash
		}
	}
}

func (t *keyTable) holds(number int, columns [][]store.ID, row int) bool {
	for i, column := range columns {
		if t.keys[i][number] != column[row] {
			return false
		}
	}
	return true
}

// insert sets each row's element of numbers, adding the tuples that are new.
func (t *keyTable) insert(columns [][]store.ID, numbers []int) {
	for row := range numbers {
		slot, hash := t.locate(columns, row)
		if slot.number != 0 {
			numbers[row] = slot.number - 1
			continue
		}
		numbers[row] = t.count
		t.count++
		*slot = keySlot{hash, t.count}
		for i, column := range columns {
			t.keys[i] = append(t.keys[i], column[row])
		}
		if 3*t.count > 2*len(t.slots) {
			t.rehash(4 * len(t.slots))
		}
	}
}

// find sets each row's element of numbers, to noKey if its tuple is absent.
func (t *keyTable) find(columns [][]store.ID, numbers []int) {
	if len(columns) != 1 {
		for row := range numbers {
			slot, _ := t.locate(columns, row)
			numbers[row] = slot.number - 1
		}
		return
	}
	slots, shift, mask := t.slots, t.shift&63, uint64(len(t.slots)-1)
	for row, id := range columns[0][:len(numbers)] {
		hash := uint64(id) * hashMultiplier
		at := hash >> shift
		for slots[at].hash != hash && slots[at].number != 0 {
			at = (at + 1) & mask
		}
		numbers[row] = slots[at].number - 1
	}
}

// keyColumns picks the same columns out of each batch.
type keyColumns struct {
	vars    []plan.Var
	columns [][]store.ID
}

func newKeyColumns(vars []plan.Var) keyColumns {
	return keyColumns{vars, make([][]store.ID, len(vars))}
}

func (k keyColumns) of(b *batch) [][]store.ID {
	for i, v := range k.vars {
		k.columns[i] = b.column(v)
	}
	return k.columns
}

// extendTo lengthens a slice with zero values.
func extendTo[T any](values []T, length int) []T {
	return append(values, make([]T, length-len(values))...)
}
