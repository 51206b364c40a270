package bulk

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

const (
	// keyBytes is how much of a value a key holds. Its eighth byte has the number
	// of bytes left, up to 8, which tells "a" from "a\x00".
	keyBytes = 7
	// fewTerms is where insertion beats another pass of the radix sort.
	fewTerms = 24
)

// sortItem caches the bytes of a term that the sort is looking at, so that it
// seldom has to visit the term.
type sortItem struct {
	key    uint64
	number uint32
}

// sortTask is items whose values agree on their first depth bytes. At the start
// the keys are the ranks of the groups, and the depth is -keyBytes.
type sortTask struct{ from, to, depth int }

type termSorter struct {
	set          *termSet
	items, spare []sortItem
	// tasks stands in for recursion, whose depth would follow the longest prefix.
	tasks []sortTask
}

// sorted returns the numbers of the terms in term order, by a radix sort from the
// most significant byte. The set takes no more terms afterwards.
func (s *termSet) sorted() []uint32 {
	s.slots = nil
	ranks := s.groups.ranks()
	t := termSorter{set: s, items: make([]sortItem, s.len()), spare: make([]sortItem, s.len())}
	for i := range t.items {
		t.items[i] = sortItem{uint64(ranks[s.entries[i+1].group])<<8 | (keyBytes + 1), uint32(i + 1)}
	}
	t.tasks = append(t.tasks, sortTask{0, s.len(), -keyBytes})
	for len(t.tasks) > 0 {
		task := t.tasks[len(t.tasks)-1]
		t.tasks = t.tasks[:len(t.tasks)-1]
		t.run(task)
	}
	order := make([]uint32, len(t.items))
	for i, item := range t.items {
		order[i] = item.number
	}
	return order
}

func (t *termSorter) run(task sortTask) {
	items := t.items[task.from:task.to]
	if len(items) <= fewTerms {
		t.insertionSort(items, task.depth+keyBytes)
		return
	}
	for {
		var differing uint64
		for _, item := range items {
			differing |= item.key ^ items[0].key
		}
		if differing != 0 {
			t.distribute(task, uint(max(bits.Len64(differing)-8, 0)))
			return
		}
		// The terms are distinct, so those with equal keys all go on.
		task.depth += keyBytes
		for i := range items {
			items[i].key = sortKey(t.set.value(items[i].number)[task.depth:])
		}
	}
}

func sortKey(rest []byte) uint64 {
	if len(rest) > keyBytes {
		return binary.BigEndian.Uint64(rest)&^0xff | (keyBytes + 1)
	}
	var padded [8]byte
	copy(padded[:], rest)
	return binary.BigEndian.Uint64(padded[:]) | uint64(len(rest))
}

// distribute sorts a task's items by the eight bits of their keys at shift, and
// makes a task of each bucket.
func (t *termSorter) distribute(task sortTask, shift uint) {
	items, spare := t.items[task.from:task.to], t.spare[task.from:task.to]
	var next [256]int
	for _, item := range items {
		next[byte(item.key>>(shift&63))]++
	}
	start := 0
	for digit, count := range &next {
		if count > 1 {
			t.tasks = append(t.tasks, sortTask{task.from + start, task.from + start + count, task.depth})
		}
		next[digit] = start
		start += count
	}
	for _, item := range items {
		digit := byte(item.key >> (shift & 63))
		spare[next[digit]] = item
		next[digit]++
	}
	copy(items, spare)
}

// insertionSort breaks ties between keys by the values from depth on.
func (t *termSorter) insertionSort(items []sortItem, depth int) {
	for i := 1; i < len(items); i++ {
		item, j := items[i], i
		for ; j > 0 && items[j-1].key >= item.key; j-- {
			if items[j-1].key == item.key &&
				bytes.Compare(t.set.value(items[j-1].number)[depth:], t.set.value(item.number)[depth:]) < 0 {
				break
			}
			items[j] = items[j-1]
		}
		items[j] = item
	}
}
