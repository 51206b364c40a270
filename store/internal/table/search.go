package table

// MaxID is the largest id that a table can hold, and the most rows.
const MaxID = 1<<32 - 2

// storable brings an id that is searched for into a range where adding one
// cannot overflow and a difference has a sign, without changing the answer.
func storable(id uint64) uint64 { return min(id, MaxID+1) }

// below returns all ones if a < b, and otherwise zero. The searches use it
// instead of a branch that would be mispredicted every other time.
func below(a, b uint64) int { return int(int64(a-b) >> 63) }

// search returns the first of the rows [from, to) of this block whose value is
// at least id, or to. There must be a row.
func (b block) search(from, to int, id uint64) int {
	if id <= b.least {
		return from
	}
	id -= b.least
	mask := b.mask()
	at := from & rowMask
	for n := to - from; n > 1; {
		half := n >> 1
		at += half & below(b.word(uint(at+half-1)*b.width)&mask, id)
		n -= half
	}
	return from&^rowMask + at - below(b.word(uint(at)*b.width)&mask, id)
}

// lastBlockBelow returns the last of the blocks [first, last] whose least value
// is below id, or first, whose own least value it ignores.
func (c *Column) lastBlockBelow(first, last int, id uint64) int {
	for n := last - first + 1; n > 1; {
		half := n >> 1
		first += half & below(c.least(first+half), id)
		n -= half
	}
	return first
}

// seek returns the first of the sorted rows [from, to) whose value is at least
// id, or to. With gallop it expects the answer to be near from.
func (c *Column) seek(from, to int, id uint64, gallop bool) int {
	if from >= to {
		return to
	}
	// A block that lies wholly in the range begins with its least value. The two
	// at the ends may hold other rows too, so their heads say nothing.
	first, last := from>>blockShift, (to-1)>>blockShift
	number := first
	if first+1 < last {
		limit := last - 1
		if gallop {
			step := 1
			for number+step <= limit && c.least(number+step) < id {
				number += step
				step *= 4
			}
			limit = min(limit, number+step-1)
		}
		number = c.lastBlockBelow(number, limit, id)
	}
	end := min(to, (number+1)<<blockShift)
	row := c.block(number).search(max(from, number<<blockShift), end, id)
	if row == end && number+1 == last {
		return c.block(last).search(end, to, id)
	}
	return row
}

// equal returns the rows among the sorted rows [from, to) whose value is id.
func (c *Column) equal(from, to int, id uint64, gallop bool) (int, int) {
	start := c.seek(from, to, id, gallop)
	if start == to {
		return to, to
	}
	b := c.block(start >> blockShift)
	if b.at(start) != id {
		return start, start
	}
	return start, c.endOfRun(b, start, to, id)
}

// endOfRun returns the row after those that have the value id, given the first
// of them and its block. Most runs are a single row.
func (c *Column) endOfRun(b block, start, to int, id uint64) int {
	next := start + 1
	if next == to || next&rowMask != 0 && b.at(next) != id {
		return next
	}
	return c.seek(next, to, id+1, true)
}

func (c *Column) equalEach(from, to int, ids []uint64, starts, ends []int) {
	previous, start, end := uint64(MaxID+2), from, from
	// rising counts the ids since the last descent. Galloping pays only once the
	// batch looks sorted.
	const looksSorted = 3
	rising := 0
	for i, id := range ids {
		switch id = storable(id); {
		case id > previous:
			rising++
			start, end = c.equal(end, to, id, rising >= looksSorted)
		case id < previous:
			rising = 0
			start, end = c.equal(from, to, id, false)
		}
		starts[i], ends[i], previous = start, end, id
	}
}
