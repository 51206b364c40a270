package table

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"

	"github.com/strata-sparql/strata/store/internal/datafile"
)

// ErrTooLarge is the error of a table that the format cannot hold.
var ErrTooLarge = errors.New("an index would pass the format's limit of 4,294,967,294 rows or 32 GiB")

// packer turns blocks of values into heads and packed words.
type packer struct {
	heads, data []byte
	words       uint64
}

func (p *packer) head(least uint32) {
	p.heads = binary.LittleEndian.AppendUint64(p.heads, uint64(least)|p.words<<32)
}

// pack adds a block of which the first n values count.
func (p *packer) pack(values *[blockRows]uint32, n int) {
	for i := n; i < blockRows; i++ {
		values[i] = values[n-1]
	}
	least, greatest := values[0], values[0]
	for _, v := range values {
		least, greatest = min(least, v), max(greatest, v)
	}
	p.head(least)
	width := uint(bits.Len32(greatest - least))
	if width == 0 {
		return
	}
	p.words += uint64(width)
	data := p.data
	var word uint64
	var used uint
	for _, v := range values {
		difference := uint64(v - least)
		word |= difference << (used & 63)
		if used += width; used >= 64 {
			data = binary.LittleEndian.AppendUint64(data, word)
			used -= 64
			word = difference >> ((width - used) & 63)
		}
	}
	p.data = data
}

func (p *packer) finish(file *datafile.Writer) {
	p.head(0)
	file.EndSection(append(p.data, make([]byte, padding)...))
	file.EndSection(p.heads)
}

// Writer writes a table's file from tuples in ascending order.
type Writer struct {
	file    *datafile.Writer
	width   int
	rows    uint64
	block   [MaxWidth][blockRows]uint32
	columns packer

	searchable     bool
	directoryBlock [blockRows]uint32
	directorySize  uint64
	directory      packer
}

// Create begins a table. One that is not searchable has no directory, and serves
// only to be read from end to end.
func Create(path string, width int, searchable bool) (*Writer, error) {
	file, err := datafile.Create(path)
	if err != nil {
		return nil, err
	}
	return &Writer{file: file, width: width, searchable: searchable}, nil
}

// Add appends tuples. Column i of the table takes element layout[i] of each.
func (w *Writer) Add(tuples []Tuple, layout [MaxWidth]uint8) error {
	for len(tuples) > 0 {
		filled := int(w.rows & rowMask)
		n := min(len(tuples), blockRows-filled)
		for column := range w.width {
			values, element := w.block[column][filled:filled+n], layout[column]%MaxWidth
			for i := range values {
				values[i] = tuples[i][element]
			}
		}
		if w.searchable {
			for i, id := range w.block[0][filled : filled+n] {
				if uint64(id) >= w.directorySize {
					w.extendDirectory(uint64(id), uint32(w.rows)+uint32(i))
				}
			}
		}
		w.rows, tuples = w.rows+uint64(n), tuples[n:]
		if filled+n == blockRows {
			w.packBlock(blockRows)
		}
	}
	if w.rows > MaxID || w.columns.words > math.MaxUint32-MaxWidth*32 {
		return ErrTooLarge
	}
	return w.file.Err()
}

func (w *Writer) packBlock(n int) {
	for column := range w.width {
		w.columns.pack(&w.block[column], n)
	}
	w.file.Append(w.columns.data)
	w.columns.data = w.columns.data[:0]
}

// extendDirectory points the ids up to and including last at row.
func (w *Writer) extendDirectory(last uint64, row uint32) {
	for w.directorySize <= last {
		if w.directorySize&rowMask == 0 && last-w.directorySize >= blockRows {
			w.directory.head(row)
			w.directorySize += blockRows
			continue
		}
		w.directoryBlock[w.directorySize&rowMask] = row
		if w.directorySize++; w.directorySize&rowMask == 0 {
			w.directory.pack(&w.directoryBlock, blockRows)
		}
	}
}

// Close finishes the file.
func (w *Writer) Close() error {
	if n := int(w.rows & rowMask); n > 0 {
		w.packBlock(n)
	}
	w.columns.finish(w.file)
	w.extendDirectory(w.directorySize, uint32(w.rows))
	if n := int(w.directorySize & rowMask); n > 0 {
		w.directory.pack(&w.directoryBlock, n)
	}
	w.directory.finish(w.file)
	shape := binary.LittleEndian.AppendUint64(nil, w.rows)
	shape = binary.LittleEndian.AppendUint64(shape, uint64(w.width))
	w.file.EndSection(binary.LittleEndian.AppendUint64(shape, w.directorySize))
	return w.file.Close()
}

// Abandon gives up an unfinished file. It does nothing after Close.
func (w *Writer) Abandon() { w.file.Abandon() }
