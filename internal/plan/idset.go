package plan

import (
	"slices"
	"sync/atomic"

	"github.com/strata-sparql/strata/store"
)

// IDSet is an immutable set of stored ids, with a membership test that takes
// no branch to speak of.
type IDSet struct {
	members []store.ID
	first   store.ID
	bitmap  []uint64
	// Located is where package access remembers the members' rows in an index.
	Located atomic.Value
}

// NewIDSet returns the set of the given ids. It leaves out those that no store
// has given out, since they match nothing.
func NewIDSet(ids []store.ID) *IDSet {
	members := slices.DeleteFunc(slices.Clone(ids), func(id store.ID) bool {
		return id == store.NoID || id >= store.FirstLocalID
	})
	if len(members) == 0 {
		return &IDSet{}
	}
	slices.Sort(members)
	set := &IDSet{members: slices.Compact(members), first: members[0]}
	set.bitmap = make([]uint64, (set.members[len(set.members)-1]-set.first)/64+1)
	for _, id := range set.members {
		offset := id - set.first
		set.bitmap[offset/64] |= 1 << (offset % 64)
	}
	return set
}

// Has reports whether id is in the set.
func (s *IDSet) Has(id store.ID) bool {
	offset := uint64(id - s.first)
	return offset/64 < uint64(len(s.bitmap)) && s.bitmap[offset/64]>>(offset%64)&1 != 0
}

// Members returns the ids in ascending order. The caller must not change them.
func (s *IDSet) Members() []store.ID { return s.members }

// Bytes returns about the memory that the set holds, Located included.
func (s *IDSet) Bytes() int { return 24*len(s.members) + 8*len(s.bitmap) }
