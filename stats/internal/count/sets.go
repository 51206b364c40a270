package count

import "github.com/strata-sparql/strata/typeinfer"

// sets numbers the distinct sets of small integers that it is shown. A set is
// built with add and ended with intern; neither sorts, so both are linear.
type sets[T ~uint32] struct {
	items  []T // of all sets back to back, then those of the set being built
	starts []int
	byHash map[uint64]uint32

	hash    uint64
	round   uint32
	addedIn []uint32 // the round in which each item was last added
}

func newSets[T ~uint32]() *sets[T] {
	return &sets[T]{starts: []int{0}, byHash: map[uint64]uint32{}, round: 1}
}

func (s *sets[T]) len() int { return len(s.starts) - 1 }

func (s *sets[T]) of(set uint32) []T { return s.items[s.starts[set]:s.starts[set+1]] }

// add puts an item into the set being built, and reports whether it is new there.
func (s *sets[T]) add(item T) bool {
	for int(item) >= len(s.addedIn) {
		s.addedIn = append(s.addedIn, 0)
	}
	if s.addedIn[item] == s.round {
		return false
	}
	s.addedIn[item] = s.round
	s.items = append(s.items, item)
	s.hash += scramble(uint64(item))
	return true
}

// intern ends the set being built and returns its number.
func (s *sets[T]) intern() uint32 {
	start := s.starts[s.len()]
	set, known := s.byHash[s.hash]
	for known && !s.isBeingBuilt(s.of(set), len(s.items)-start) {
		s.hash++
		set, known = s.byHash[s.hash]
	}
	if known {
		s.items = s.items[:start]
	} else {
		set = uint32(s.len())
		s.byHash[s.hash] = set
		s.starts = append(s.starts, len(s.items))
	}
	s.hash = 0
	s.round++
	return set
}

func (s *sets[T]) isBeingBuilt(items []T, size int) bool {
	for _, item := range items {
		if s.addedIn[item] != s.round {
			return false
		}
	}
	return len(items) == size
}

// scramble is the output function of SplitMix64. A sum of its values hashes a
// set whatever the order of the items.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// mask is a set of classes, one bit each.
type mask []uint64

// newMask has room for the untyped marker, which follows the schema's classes.
func newMask(schema *typeinfer.Schema) mask { return make(mask, schema.Len()/64+1) }

func (m mask) has(c typeinfer.Class) bool { return m[c/64]>>(c%64)&1 != 0 }

func (m mask) add(classes ...typeinfer.Class) {
	for _, c := range classes {
		m[c/64] |= 1 << (c % 64)
	}
}
