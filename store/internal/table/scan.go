package table

// Rows is what a Table and an Overlay have in common for reading in order.
type Rows interface {
	Len() int
	Width() int
	Read(column, row int, out []uint64)
}

// Read fills out with a column's values in consecutive rows.
func (t *Table) Read(column, row int, out []uint64) { t.Columns[column].Read(row, out) }

// Scanner reads all rows as tuples, a batch at a time.
type Scanner struct {
	rows   Rows
	next   int
	values [8 * blockRows]uint64
	tuples [8 * blockRows]Tuple
}

// NewScanner starts at the first row.
func NewScanner(rows Rows) *Scanner { return &Scanner{rows: rows} }

// Next returns the next batch, which is empty at the end. The caller may change
// it, and may use it until the next call.
func (s *Scanner) Next() []Tuple {
	tuples := s.tuples[:min(len(s.tuples), s.rows.Len()-s.next)]
	clear(tuples)
	values := s.values[:len(tuples)]
	for column := range s.rows.Width() {
		s.rows.Read(column, s.next, values)
		for i, v := range values {
			tuples[i][column%MaxWidth] = uint32(v)
		}
	}
	s.next += len(tuples)
	return tuples
}
