package plan

import (
	"iter"
	"math/bits"
)

// Var numbers a variable of one query, from 1. It is also the variable's column
// in every batch of rows.
type Var int32

// NoVar stands for no variable.
const NoVar Var = 0

// VarSet is an immutable set of variables. The zero value is the empty set.
type VarSet struct {
	// low holds the first 64 variables, so that most queries allocate nothing.
	low  uint64
	high []uint64
}

// SetOf returns the set of the given variables, leaving out NoVar.
func SetOf(variables ...Var) VarSet { return VarSet{}.With(variables...) }

// With returns s and the given variables, leaving out NoVar.
func (s VarSet) With(variables ...Var) VarSet {
	owned := false
	for _, v := range variables {
		switch word := int(v>>6) - 1; {
		case v == NoVar || s.Has(v):
		case word < 0:
			s.low |= 1 << v
		default:
			if !owned || word >= len(s.high) {
				grown := make([]uint64, max(len(s.high), word+1))
				copy(grown, s.high)
				s.high, owned = grown, true
			}
			s.high[word] |= 1 << (v & 63)
		}
	}
	return s
}

// Has reports whether v is in s.
func (s VarSet) Has(v Var) bool {
	if v < 64 {
		return s.low>>uint(v)&1 != 0
	}
	return s.highWord(int(v>>6)-1)>>(v&63)&1 != 0
}

// Union returns the variables of either set.
func (s VarSet) Union(t VarSet) VarSet {
	return s.combine(t, func(a, b uint64) uint64 { return a | b })
}

// Intersect returns the variables of both sets.
func (s VarSet) Intersect(t VarSet) VarSet {
	return s.combine(t, func(a, b uint64) uint64 { return a & b })
}

// Minus returns the variables of s that are not in t.
func (s VarSet) Minus(t VarSet) VarSet {
	return s.combine(t, func(a, b uint64) uint64 { return a &^ b })
}

// SubsetOf reports whether t has every variable of s.
func (s VarSet) SubsetOf(t VarSet) bool { return s.Minus(t).IsEmpty() }

// Overlaps reports whether the sets share a variable.
func (s VarSet) Overlaps(t VarSet) bool { return !s.Intersect(t).IsEmpty() }

// IsEmpty reports whether s has no variable.
func (s VarSet) IsEmpty() bool { return s.Len() == 0 }

// Len returns the number of variables in s.
func (s VarSet) Len() int {
	count := bits.OnesCount64(s.low)
	for _, word := range s.high {
		count += bits.OnesCount64(word)
	}
	return count
}

// All yields the variables in ascending order.
func (s VarSet) All() iter.Seq[Var] {
	return func(yield func(Var) bool) {
		for i := 0; i <= len(s.high); i++ {
			word := s.low
			if i > 0 {
				word = s.high[i-1]
			}
			for ; word != 0; word &= word - 1 {
				if !yield(Var(i<<6 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// List returns the variables in ascending order.
func (s VarSet) List() []Var {
	list := make([]Var, 0, s.Len())
	for v := range s.All() {
		list = append(list, v)
	}
	return list
}

func (s VarSet) highWord(i int) uint64 {
	if i < len(s.high) {
		return s.high[i]
	}
	return 0
}

func (s VarSet) combine(t VarSet, operation func(a, b uint64) uint64) VarSet {
	result := VarSet{low: operation(s.low, t.low)}
	if words := max(len(s.high), len(t.high)); words > 0 {
		result.high = make([]uint64, words)
		for i := range result.high {
			result.high[i] = operation(s.highWord(i), t.highWord(i))
		}
	}
	return result
}
