package table

// span is a range of an overlay's rows, as the table's rows and the edits that
// make it up. It leaves out removed rows at either end, which need not share the
// range's prefix.
type span struct {
	from, to         int
	fromEdit, toEdit int
}

// span takes a range that is not empty.
func (o *Overlay) span(from, to int) span {
	first := o.locate(from)
	last := first
	if to > int(o.edits[first].row) {
		last = o.locate(to - 1)
		if int(o.edits[last].row) == to-1 {
			last++
		}
	}
	return span{from - o.edits[first].shift(), to - o.edits[last].shift(), first, last}
}

// firstEdit returns the first of a span's edits whose value in column is at least
// id, given the first such row of the table.
func (o *Overlay) firstEdit(s span, column, base int, id uint64) int {
	bucket := base >> (o.bucketShift & 63)
	low := min(max(int(o.byBase[bucket]), s.fromEdit), s.toEdit)
	high := min(int(o.byBase[bucket+1]), s.toEdit)
	for low < high {
		if middle := int(uint(low+high) >> 1); uint64(o.edits[middle].tuple[column]) < id {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// translate turns the table's rows that have the value id into the overlay's.
func (o *Overlay) translate(s span, column, start, end int, id uint64) (int, int) {
	first := o.firstEdit(s, column, start, id)
	e := &o.edits[first]
	if first == s.toEdit || uint64(e.tuple[column]) != id {
		return start + e.shift(), end + e.shift()
	}
	return start + e.shift(), end + o.edits[o.firstEdit(s, column, end, id+1)].shift()
}

// Seek is Table.Seek.
func (o *Overlay) Seek(column, from, to int, id uint64) int {
	if from >= to {
		return to
	}
	s := o.span(from, to)
	base := o.table.Seek(column, s.from, s.to, id)
	return base + o.edits[o.firstEdit(s, column, base, id)].shift()
}

// Equal is Table.Equal.
func (o *Overlay) Equal(column, from, to int, id uint64) (int, int) {
	if from >= to {
		return to, to
	}
	s := o.span(from, to)
	start, end := o.table.Equal(column, s.from, s.to, id)
	return o.translate(s, column, start, end, id)
}

// EqualEach is Table.EqualEach.
func (o *Overlay) EqualEach(column, from, to int, ids []uint64, starts, ends []int) {
	starts, ends = starts[:len(ids)], ends[:len(ids)]
	if from >= to {
		for i := range ids {
			starts[i], ends[i] = to, to
		}
		return
	}
	s := o.span(from, to)
	o.table.EqualEach(column, s.from, s.to, ids, starts, ends)
	for i, id := range ids {
		starts[i], ends[i] = o.translate(s, column, starts[i], ends[i], id)
	}
}
