package bulk

import (
	"bufio"
	"encoding/binary"
	"io"
	"os"
	"slices"
	"sync"
	"unsafe"

	"github.com/strata-sparql/strata/store/internal/table"
)

const (
	spillBufferSize = 32 << 10
	termHeaderSize  = 8 // the group, then the length of the value
)

// scratch is one file for all spilled chunks, however many there are. It never
// outlives the load, so numbers are stored as the machine holds them.
type scratch struct {
	path string
	mu   sync.Mutex
	file *os.File
	size int64
}

// reserve returns the offset of size bytes that are the caller's own.
func (s *scratch) reserve(size int64) (offset int64, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file == nil {
		if s.file, err = os.Create(s.path); err != nil {
			return 0, err
		}
	}
	s.size += size
	return s.size - size, nil
}

func (s *scratch) remove() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.path)
		s.file = nil
	}
}

func bytesOf[T uint32 | table.Tuple](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(values[0])))
}

// spilledChunk is a part on disk: its sorted terms, its tuples with the terms
// numbered in that order, and room for the terms' ids.
type spilledChunk struct {
	file                     *os.File
	termsAt, tuplesAt, idsAt int64
	termCount                int
}

func (c *chunk) spill(s *scratch) (*spilledChunk, error) {
	c.sort()
	termBytes := int64(0)
	for _, e := range c.set.entries[1:] {
		termBytes += termHeaderSize + int64(e.length)
	}
	offset, err := s.reserve(termBytes + c.count*tupleSize + 4*int64(len(c.order)))
	if err != nil {
		return nil, err
	}
	// The writer keeps its first error for Flush.
	w := bufio.NewWriterSize(io.NewOffsetWriter(s.file, offset), 8*spillBufferSize)
	ranks := make([]uint32, len(c.order)+1)
	header := make([]uint32, 2)
	for rank, number := range c.order {
		ranks[number] = uint32(rank + 1)
		header[0], header[1] = c.set.entries[number].group, c.set.entries[number].length
		_, _ = w.Write(bytesOf(header))
		_, _ = w.Write(c.set.value(number))
	}
	for _, page := range c.pages {
		_, _ = w.Write(bytesOf(renumber(page, page, ranks)))
	}
	tuplesAt := offset + termBytes
	return &spilledChunk{s.file, offset, tuplesAt, tuplesAt + c.count*tupleSize, len(c.order)}, w.Flush()
}

func (c *spilledChunk) terms() termCursor {
	size := c.tuplesAt - c.termsAt
	buffer := int(min(size, spillBufferSize))
	return &spillCursor{
		terms: bufio.NewReaderSize(io.NewSectionReader(c.file, c.termsAt, size), buffer),
		ids:   bufio.NewWriterSize(io.NewOffsetWriter(c.file, c.idsAt), buffer),
		left:  c.termCount,
	}
}

func (c *spilledChunk) quads(visit func([]table.Tuple) error) error {
	ids := make([]uint32, c.termCount+1)
	if _, err := c.file.ReadAt(bytesOf(ids[1:]), c.idsAt); err != nil {
		return err
	}
	buffer := make([]table.Tuple, min(pageTuples, (c.idsAt-c.tuplesAt)/tupleSize))
	for at := c.tuplesAt; at < c.idsAt; at += pageTuples * tupleSize {
		page := buffer[:min(pageTuples, (c.idsAt-at)/tupleSize)]
		if _, err := c.file.ReadAt(bytesOf(page), at); err != nil {
			return err
		}
		if err := visit(renumber(page, page, ids)); err != nil {
			return err
		}
	}
	return nil
}

type spillCursor struct {
	terms  *bufio.Reader
	ids    *bufio.Writer
	left   int
	header [2]uint32
	value  []byte
	err    error
}

func (c *spillCursor) next() (group uint32, value []byte, ok bool) {
	if c.left == 0 {
		return 0, nil, false
	}
	c.left--
	if _, c.err = io.ReadFull(c.terms, bytesOf(c.header[:])); c.err != nil {
		return 0, nil, false
	}
	if cap(c.value) > pageSize {
		c.value = nil // Every cursor holding on to its longest value would add up.
	}
	c.value = slices.Grow(c.value[:0], int(c.header[1]))[:c.header[1]]
	_, c.err = io.ReadFull(c.terms, c.value)
	return c.header[0], c.value, c.err == nil
}

func (c *spillCursor) assign(id uint32) {
	_, _ = c.ids.Write(binary.NativeEndian.AppendUint32(c.ids.AvailableBuffer(), id))
}

func (c *spillCursor) close() error {
	if c.err != nil {
		return c.err
	}
	return c.ids.Flush()
}
