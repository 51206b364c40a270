package table

// layer is what an overlay lies on: a table, or another overlay of that table.
// An interface would move every caller's buffers to the heap.
type layer struct {
	table   *Table
	overlay *Overlay
}

func (l *layer) len() int {
	if l.overlay != nil {
		return l.overlay.rows
	}
	return l.table.rows
}

func (l *layer) at(column, row int) uint64 {
	if l.overlay != nil {
		return l.overlay.At(column, row)
	}
	return l.table.Columns[column].At(row)
}

func (l *layer) read(column, row int, out []uint64) {
	if l.overlay != nil {
		l.overlay.Read(column, row, out)
		return
	}
	l.table.Columns[column].Read(row, out)
}

func (l *layer) gather(column int, rows []int, out []uint64) {
	if l.overlay != nil {
		l.overlay.Gather(column, rows, out)
		return
	}
	l.table.Columns[column].Gather(rows, out)
}

func (l *layer) seek(column, from, to int, id uint64) int {
	if l.overlay != nil {
		return l.overlay.Seek(column, from, to, id)
	}
	return l.table.Seek(column, from, to, id)
}

func (l *layer) equal(column, from, to int, id uint64) (int, int) {
	if l.overlay != nil {
		return l.overlay.Equal(column, from, to, id)
	}
	return l.table.Equal(column, from, to, id)
}

func (l *layer) equalEach(column, from, to int, ids []uint64, starts, ends []int) {
	if l.overlay != nil {
		l.overlay.EqualEach(column, from, to, ids, starts, ends)
		return
	}
	l.table.EqualEach(column, from, to, ids, starts, ends)
}

// find returns the row of a tuple, or the place where it would be, as a range.
func (l *layer) find(tuple Tuple) (from, to int) {
	to = l.len()
	for column, id := range tuple[:l.table.width] {
		from, to = l.equal(column, from, to, uint64(id))
	}
	return from, to
}
