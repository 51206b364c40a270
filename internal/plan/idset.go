package plan

import (
	"math/bits"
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
	set := &IDSet{first: slices.Min(members)}
	set.bitmap = make([]uint64, (slices.Max(members)-set.first)/64+1)
	for _, id := range members {
		offset := id - set.first
		set.bitmap[offset/64] |= 1 << (offset % 64)
	}
	// Reading the bitmap back sorts the members.
	set.members = members[:0]
	for i, word := range set.bitmap {
		for ; word != 0; word &= word - 1 {
			set.members = append(set.members, set.first+store.ID(64*i+bits.TrailingZeros64(word)))
		}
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
