// Package wire encodes the variable-length fields of a database's records: a
// number is an unsigned varint, and a string is its length and then its bytes.
package wire

import "encoding/binary"

// AppendNumber appends a number.
func AppendNumber(data []byte, n uint64) []byte { return binary.AppendUvarint(data, n) }

// AppendString appends a string.
func AppendString[S string | []byte](data []byte, s S) []byte {
	return append(AppendNumber(data, uint64(len(s))), s...)
}

// Reader decodes fields. Once one is malformed, the rest read as zero.
type Reader struct {
	data   []byte
	failed bool
}

// NewReader starts at the beginning of data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// More reports whether anything is left to read.
func (r *Reader) More() bool { return len(r.data) > 0 }

// Failed reports whether a field was malformed.
func (r *Reader) Failed() bool { return r.failed }

// Fail marks the data as malformed.
func (r *Reader) Fail() { r.data, r.failed = nil, true }

// Number reads a number.
func (r *Reader) Number() uint64 {
	n, size := binary.Uvarint(r.data)
	if size <= 0 {
		r.Fail()
		return 0
	}
	r.data = r.data[size:]
	return n
}

// Count reads the number of items that follow, each of at least one byte.
func (r *Reader) Count() int {
	n := r.Number()
	if n > uint64(len(r.data)) {
		r.Fail()
		return 0
	}
	return int(n)
}

// Bytes reads a string without copying it.
func (r *Reader) Bytes() []byte {
	n := r.Count()
	field := r.data[:n:n]
	r.data = r.data[n:]
	return field
}

// Text reads a string.
func (r *Reader) Text() string { return string(r.Bytes()) }
