package table

import (
	"math/bits"
	"slices"
)

// edit is a tuple that an overlay adds to its table or removes from it.
type edit struct {
	tuple Tuple
	// base counts the table's rows before the tuple, and row the overlay's.
	base, row uint32
	// end is row+1 for an added tuple, and row for a removed one.
	end uint32
}

func (e *edit) added() bool { return e.end != e.row }

// shift is what turns a row of the table into a row of the overlay, between the
// edit before and this one.
func (e *edit) shift() int { return int(e.row) - int(e.base) }

// Overlay is an immutable view of a table with edits. Its methods are those of
// Table and Column.
type Overlay struct {
	table *Table
	rows  int
	// edits are in tuple order. A last one, past every row, stands for no tuple.
	edits []edit
	// byRow and byBase have, for each bucket of 1<<bucketShift rows, the first edit
	// whose end or base is in that bucket or later. There are about as many buckets
	// as edits, so an edit is found in constant time unless many lie together.
	byRow, byBase []uint32
	bucketShift   uint
}

// NewOverlay returns a view of t with no edits.
func NewOverlay(t *Table) *Overlay {
	return (&Overlay{table: t, edits: []edit{{base: uint32(t.rows)}}}).Toggle(nil)
}

// Len returns the number of rows.
func (o *Overlay) Len() int { return o.rows }

// Width returns the number of columns.
func (o *Overlay) Width() int { return o.table.width }

// Edits returns the number of tuples in which the view differs from its table.
func (o *Overlay) Edits() int { return len(o.edits) - 1 }

// Toggle returns a view in which each of tuples, as often as it is listed, has
// been removed if it was there and added if not. It reorders tuples.
func (o *Overlay) Toggle(tuples []Tuple) *Overlay {
	slices.SortFunc(tuples, Compare)
	old := o.edits[:o.Edits()]
	edits := make([]edit, 0, len(o.edits)+len(tuples))
	for i := 0; i < len(tuples); i++ {
		tuple := tuples[i]
		if i+1 < len(tuples) && tuples[i+1] == tuple {
			i++
			continue
		}
		before, found := slices.BinarySearchFunc(old, tuple, func(e edit, t Tuple) int { return Compare(e.tuple, t) })
		edits, old = append(edits, old[:before]...), old[before:]
		if found {
			old = old[1:]
			continue
		}
		from, to := o.table.Find(tuple[:o.table.width])
		edits = append(edits, edit{tuple: tuple, base: uint32(from), end: uint32(1 - (to - from))})
	}
	next := &Overlay{table: o.table, edits: append(append(edits, old...), edit{base: uint32(o.table.rows)})}
	next.number()
	return next
}

// number gives the edits their rows, and fills the buckets.
func (o *Overlay) number() {
	most := o.table.rows + len(o.edits)
	o.bucketShift = uint(bits.Len(uint(most / len(o.edits) / 2)))
	buckets := most>>o.bucketShift + 2
	byRow, byBase := make([]uint32, buckets), make([]uint32, buckets)
	var shift uint32
	for i := range o.edits[:o.Edits()] {
		e := &o.edits[i]
		added := e.end - e.row
		e.row = e.base + shift
		e.end = e.row + added
		shift += 2*added - 1
		byRow[e.end>>(o.bucketShift&63)+1]++
		byBase[e.base>>(o.bucketShift&63)+1]++
	}
	for i := 1; i < buckets; i++ {
		byRow[i] += byRow[i-1]
		byBase[i] += byBase[i-1]
	}
	last := &o.edits[o.Edits()]
	last.row, last.end = last.base+shift, last.base+shift
	o.rows, o.byRow, o.byBase = int(last.row), byRow, byBase
}

// locate returns the edit that adds row, or else the first edit after it.
func (o *Overlay) locate(row int) int {
	bucket := row >> (o.bucketShift & 63)
	low, high := int(o.byRow[bucket]), int(o.byRow[bucket+1])
	for low < high {
		if middle := int(uint(low+high) >> 1); int(o.edits[middle].end) <= row {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// At returns a column's value in a row.
func (o *Overlay) At(column, row int) uint64 {
	e := &o.edits[o.locate(row)]
	if int(e.row) == row {
		return uint64(e.tuple[column])
	}
	return o.table.Columns[column].At(row - e.shift())
}

// Read fills out with a column's values in consecutive rows.
func (o *Overlay) Read(column, row int, out []uint64) {
	if len(out) == 0 {
		return
	}
	for i := o.locate(row); len(out) > 0; i++ {
		e := &o.edits[i]
		n := min(len(out), int(e.row)-row)
		o.table.Columns[column].Read(row-e.shift(), out[:n])
		if n < len(out) && e.added() {
			out[n] = uint64(e.tuple[column])
			n++
		}
		row, out = row+n, out[n:]
	}
}

// Gather fills out with a column's values in the given rows.
func (o *Overlay) Gather(column int, rows []int, out []uint64) {
	out = out[:len(rows)]
	c := &o.table.Columns[column]
	// The rows [from, to) lie between two edits, where one shift serves.
	var from, to, shift int
	for i, row := range rows {
		if row < from || row >= to {
			e := &o.edits[o.locate(row)]
			if int(e.row) == row {
				out[i] = uint64(e.tuple[column])
				continue
			}
			from, to, shift = row, int(e.row), e.shift()
		}
		out[i] = c.block((row - shift) >> blockShift).at(row - shift)
	}
}
