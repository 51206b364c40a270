package access

import (
	"math/bits"

	"github.com/strata-sparql/strata/store"
)

// visited is a set of ids in order of arrival. A walk empties it once for every
// start, so emptying costs nothing: slots of an earlier round count as free.
type visited struct {
	ids   []store.ID
	slots []visitedSlot
	round uint64
	shift uint
}

type visitedSlot struct {
	id    store.ID
	round uint64
}

const (
	minVisitedSlots = 64
	// visitedBytesPerID is an id in the list and, at worst, four slots.
	visitedBytesPerID = 8 + 4*16
	// fibonacciHash is 2^64 divided by the golden ratio.
	fibonacciHash = 0x9E3779B97F4A7C15
)

func (v *visited) reset() {
	v.ids = v.ids[:0]
	v.round++
}

func (v *visited) add(id store.ID) {
	if 2*len(v.ids) >= len(v.slots) {
		v.grow()
	}
	if v.claim(id) {
		v.ids = append(v.ids, id)
	}
}

func (v *visited) has(id store.ID) bool { return len(v.ids) > 0 && v.slotFor(id).round == v.round }

func (v *visited) claim(id store.ID) bool {
	slot := v.slotFor(id)
	free := slot.round != v.round
	*slot = visitedSlot{id, v.round}
	return free
}

// slotFor returns the slot that holds id, or the free one where it belongs.
func (v *visited) slotFor(id store.ID) *visitedSlot {
	for at := uint64(id) * fibonacciHash >> v.shift; ; at = (at + 1) & uint64(len(v.slots)-1) {
		if slot := &v.slots[at]; slot.round != v.round || slot.id == id {
			return slot
		}
	}
}

func (v *visited) grow() {
	v.slots = make([]visitedSlot, max(minVisitedSlots, 2*len(v.slots)))
	v.shift = uint(64 - bits.TrailingZeros(uint(len(v.slots))))
	v.round++
	for _, id := range v.ids {
		v.claim(id)
	}
}
