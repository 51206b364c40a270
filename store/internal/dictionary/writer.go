package dictionary

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/strata-sparql/strata/store/internal/datafile"
	"github.com/strata-sparql/strata/store/internal/wire"
)

// Writer writes a dictionary's file from terms in ascending order.
type Writer struct {
	file    *datafile.Writer
	offsets []byte
	written uint64

	groups    []byte
	group     Group
	groupSize uint64

	// The block being filled.
	count  int
	shared [blockTerms]byte
	ends   [blockTerms]uint64
	text   []byte
	header []byte
}

// Create begins a dictionary.
func Create(path string) (*Writer, error) {
	file, err := datafile.Create(path)
	if err != nil {
		return nil, err
	}
	return &Writer{file: file}, nil
}

// BeginGroup sets the group of the values that follow.
func (w *Writer) BeginGroup(g Group) {
	if w.groupSize > 0 {
		w.groups = wire.AppendNumber(w.groups, uint64(w.group.Kind))
		w.groups = wire.AppendString(w.groups, w.group.Datatype)
		w.groups = wire.AppendString(w.groups, w.group.Language)
		w.groups = wire.AppendNumber(w.groups, w.groupSize)
	}
	w.group, w.groupSize = g, 0
}

// Add appends the term of the current group that has the given value.
func (w *Writer) Add(value []byte) error {
	shared := 0
	if w.count > 0 {
		shared = SharedPrefix(w.text[:min(w.ends[0], maxShared)], value)
	}
	w.text = append(w.text, value[shared:]...)
	w.shared[w.count], w.ends[w.count] = byte(shared), uint64(len(w.text))
	w.groupSize++
	if w.count++; w.count == blockTerms {
		w.endBlock()
	}
	return w.file.Err()
}

func (w *Writer) endBlock() {
	offset, wide := w.written<<1, len(w.text) > math.MaxUint16
	w.header = append(w.header[:0], w.shared[:]...)
	for _, end := range w.ends {
		if wide {
			w.header = binary.LittleEndian.AppendUint64(w.header, end)
		} else {
			w.header = binary.LittleEndian.AppendUint16(w.header, uint16(end))
		}
	}
	if wide {
		offset |= 1
	}
	w.offsets = binary.LittleEndian.AppendUint64(w.offsets, offset)
	w.file.Append(w.header)
	w.file.Append(w.text)
	w.written += uint64(len(w.header) + len(w.text))
	w.count, w.text, w.shared, w.ends = 0, w.text[:0], [blockTerms]byte{}, [blockTerms]uint64{}
}

// Close finishes the file.
func (w *Writer) Close() error {
	if w.count > 0 {
		w.endBlock()
	}
	w.BeginGroup(Group{})
	w.file.EndSection(nil)
	w.file.EndSection(w.offsets)
	w.file.EndSection(w.groups)
	return w.file.Close()
}

// Abandon gives up an unfinished file. It does nothing after Close.
func (w *Writer) Abandon() { w.file.Abandon() }

// SharedPrefix returns the number of bytes that a and b both begin with.
func SharedPrefix(a, b []byte) int {
	n, i := min(len(a), len(b)), 0
	for ; i+8 <= n; i += 8 {
		if difference := binary.LittleEndian.Uint64(a[i:]) ^ binary.LittleEndian.Uint64(b[i:]); difference != 0 {
			return i + bits.TrailingZeros64(difference)/8
		}
	}
	for i < n && a[i] == b[i] {
		i++
	}
	return i
}
