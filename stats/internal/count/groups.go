package count

// groupKey names the triples of one predicate between two sets of types. The
// near end is the one that the scan is sorted by. No predicate has the id 0.
type groupKey struct{ near, far, predicate uint32 }

// groupNumbers numbers group keys in order of arrival. It is asked about nearly
// every triple, where a Go map took two fifths of a scan's time; this table
// probes linearly and misses the cache once.
type groupNumbers struct {
	slots []groupSlot // a power of two, at most three quarters full
	used  uint32
}

type groupSlot struct {
	groupKey
	number uint32
}

func newGroupNumbers() groupNumbers { return groupNumbers{slots: make([]groupSlot, 64)} }

func (g *groupNumbers) slot(key groupKey) *groupSlot {
	at := scramble((uint64(key.near)<<32 | uint64(key.far)) ^ uint64(key.predicate)*0x9e3779b97f4a7c15)
	for ; ; at++ {
		if slot := &g.slots[at&uint64(len(g.slots)-1)]; slot.groupKey == key || slot.predicate == 0 {
			return slot
		}
	}
}

func (g *groupNumbers) number(key groupKey) (number uint32, isNew bool) {
	slot := g.slot(key)
	if slot.predicate != 0 {
		return slot.number, false
	}
	*slot = groupSlot{key, g.used}
	if g.used++; int(g.used) > len(g.slots)/4*3 {
		old := g.slots
		g.slots = make([]groupSlot, 2*len(old))
		for _, moved := range old {
			if moved.predicate != 0 {
				*g.slot(moved.groupKey) = moved
			}
		}
	}
	return g.used - 1, true
}
