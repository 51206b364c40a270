package exec

import (
	"math/bits"
	"runtime"
	"slices"

	"github.com/strata-sparql/strata/store"
)

// keyTable numbers the distinct tuples of some columns, from 0, in order of
// arrival. Joins, groups and DISTINCT all keep their data by those numbers.
type keyTable struct {
	// keys holds one column for each component of the tuples.
	keys  [][]store.ID
	count int
	// slots is nil while the tuples are single ids that have come in ascending
	// order, as they do from an index. Those need no hashing.
	slots []keySlot
	// expected is the number of tuples that the slots are first made for.
	expected int
	// ranks, if set by seal, answers find instead of slots.
	ranks *rankedSet
	shift uint
	// inexact is set once the table may hold a tuple that its hash does not identify.
	inexact bool
}

type keySlot struct {
	hash uint64
	// number is the tuple's number plus one, and zero in a free slot.
	number int
}

const (
	noKey       = -1
	minKeySlots = 32
	// cachedKeySlots is about what a core's own cache holds.
	cachedKeySlots = 1 << 15
	// maxPresizedKeys keeps a wrong estimate from costing much.
	maxPresizedKeys = 1 << 18
	// hashMultiplier is odd, so that multiplying by it loses nothing.
	hashMultiplier = 0x9E3779B97F4A7C15
)

func newKeyTable(width int, expected float64) *keyTable {
	t := &keyTable{keys: make([][]store.ID, width), expected: int(min(expected, maxPresizedKeys))}
	for i := range t.keys {
		t.keys[i] = make([]store.ID, 0, t.expected)
	}
	if width != 1 {
		t.startHashing()
	}
	return t
}

// startHashing makes the slots, and enters the ids that have ascended so far.
func (t *keyTable) startHashing() {
	t.rehash(max(minKeySlots, 1<<bits.Len(uint(2*max(t.expected, t.count)))))
	for number := range t.count {
		hash := uint64(t.keys[0][number]) * hashMultiplier
		*t.locate(hash, true, nil, 0) = keySlot{hash, number + 1}
	}
}

// seal ends insertion, and makes find possible, from any number of goroutines.
func (t *keyTable) seal() {
	if len(t.keys) == 1 {
		t.ranks = newRankedSet(t.keys[0], t.slots == nil)
	}
	if t.ranks != nil {
		t.slots = nil
	} else if t.slots == nil {
		t.startHashing()
	}
}

// appendAscending is insert for ids that go on ascending. It declines any others.
func (t *keyTable) appendAscending(ids []store.ID, numbers []int) bool {
	keys := t.keys[0]
	if !slices.IsSorted(ids) || len(keys) > 0 && ids[0] < keys[len(keys)-1] {
		return false
	}
	keys = withRoom(keys, len(ids))
	for row, id := range ids {
		if len(keys) == 0 || keys[len(keys)-1] != id {
			keys = append(keys, id)
		}
		numbers[row] = len(keys) - 1
	}
	t.keys[0], t.count = keys, len(keys)
	return true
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

// hash sets each row's element of hashes. It reports whether equal hashes mean
// equal tuples, as they do where the ids of a tuple fit in one word together.
func (t *keyTable) hash(columns [][]store.ID, hashes []int) (exact bool) {
	switch len(columns) {
	case 1:
		for row, id := range columns[0][:len(hashes)] {
			hashes[row] = int(id * hashMultiplier)
		}
		return true
	case 2:
		var all store.ID
		second := columns[1][:len(hashes)]
		for row, id := range columns[0][:len(hashes)] {
			all |= id | second[row]
			packed := bits.RotateLeft64(uint64(id), 32) ^ uint64(second[row])
			hashes[row] = int((packed ^ packed>>29) * hashMultiplier)
		}
		return all>>32 == 0
	}
	clear(hashes)
	for _, column := range columns {
		for row, id := range column[:len(hashes)] {
			hashes[row] = int((bits.RotateLeft64(uint64(hashes[row]), 29) ^ uint64(id)) * hashMultiplier)
		}
	}
	return false
}

// prefetch reads the slots at which a batch's searches begin. No branch depends
// on them here, so the processor waits for many at once.
func (t *keyTable) prefetch(hashes []int) {
	if len(t.slots) <= cachedKeySlots {
		return
	}
	sum := 0
	for _, hash := range hashes {
		sum += t.slots[uint64(hash)>>(t.shift&63)].number
	}
	runtime.KeepAlive(sum)
}

// locate returns the slot of a row's tuple, or the free one where it belongs.
func (t *keyTable) locate(hash uint64, exact bool, columns [][]store.ID, row int) *keySlot {
	for at := hash >> (t.shift & 63); ; at = (at + 1) & uint64(len(t.slots)-1) {
		if slot := &t.slots[at]; slot.number == 0 || slot.hash == hash && (exact || t.holds(slot.number-1, columns, row)) {
			return slot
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
	if t.slots == nil {
		if t.appendAscending(columns[0][:len(numbers)], numbers) {
			return
		}
		t.startHashing()
	}
	t.inexact = !t.hash(columns, numbers) || t.inexact
	t.prefetch(numbers)
	for row, hash := range numbers {
		slot := t.locate(uint64(hash), !t.inexact, columns, row)
		if slot.number != 0 {
			numbers[row] = slot.number - 1
			continue
		}
		numbers[row] = t.count
		t.count++
		*slot = keySlot{uint64(hash), t.count}
		for i, column := range columns {
			t.keys[i] = append(withRoom(t.keys[i], 1), column[row])
		}
		if 2*t.count > len(t.slots) {
			t.rehash(2 * len(t.slots))
		}
	}
}

// find sets each row's element of numbers, to noKey if its tuple is absent. The table must be sealed.
func (t *keyTable) find(columns [][]store.ID, numbers []int) {
	if t.ranks != nil {
		t.ranks.find(columns[0], numbers)
		return
	}
	exact := t.hash(columns, numbers) && !t.inexact
	if t.prefetch(numbers); !exact {
		for row, hash := range numbers {
			numbers[row] = t.locate(uint64(hash), false, columns, row).number - 1
		}
		return
	}
	slots, shift, mask := t.slots, t.shift&63, uint64(len(t.slots)-1)
	for row, hash := range numbers {
		at := uint64(hash) >> shift
		for slots[at].hash != uint64(hash) && slots[at].number != 0 {
			at = (at + 1) & mask
		}
		numbers[row] = slots[at].number - 1
	}
}
