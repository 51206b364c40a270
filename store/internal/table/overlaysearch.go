package table

// span is a range of an overlay's rows, as the rows below and the edits that
// make it up. It leaves out removed rows at either end, which need not share the
// range's prefix.
type span struct {
	from, to         int
	fromEdit, toEdit int
}

// span takes a range that is not empty.
func (o *Overlay) span(column, from, to int) span {
	if from == 0 && to == o.rows && column == 0 {
		return span{0, o.under.len(), 0, len(o.own())}
	}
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
// id, given the first such row below.
func (o *Overlay) firstEdit(s span, column, base int, id uint64) int {
	bucket := base >> (o.bucketShift & 63)
	i, end := min(max(int(o.byBase[bucket]), s.fromEdit), s.toEdit), min(int(o.byBase[bucket+1]), s.toEdit)
	for n := end - i; n > 1; n -= n >> 1 {
		i += n >> 1 & below(uint64(o.edits[i+n>>1-1].tuple[column]), id)
	}
	return i - below(uint64(o.edits[i].tuple[column]), id)&below(uint64(i), uint64(end))
}

// translate turns the rows below that have the value id into the overlay's.
func (o *Overlay) translate(s span, column, start, end int, id uint64) (int, int) {
	if s.fromEdit == s.toEdit {
		shift := o.edits[s.toEdit].shift()
		return start + shift, end + shift
	}
	first := o.firstEdit(s, column, start, storable(id))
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
	s := o.span(column, from, to)
	base := o.under.seek(column, s.from, s.to, id)
	return base + o.edits[o.firstEdit(s, column, base, storable(id))].shift()
}

// Equal is Table.Equal.
func (o *Overlay) Equal(column, from, to int, id uint64) (int, int) {
	if from >= to {
		return to, to
	}
	s := o.span(column, from, to)
	start, end := o.under.equal(column, s.from, s.to, id)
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
	s := o.span(column, from, to)
	o.under.equalEach(column, s.from, s.to, ids, starts, ends)
	for i, id := range ids {
		starts[i], ends[i] = o.translate(s, column, starts[i], ends[i], id)
	}
}
