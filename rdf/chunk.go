package rdf

import (
	"bytes"
	"io"
	"slices"

	"github.com/strata-sparql/strata/rdf/internal/chars"
)

// chunkSize keeps a chunk and its quads in a core's own cache.
const chunkSize = 256 << 10

// chunk is a piece of a document. Unless it is the last it ends in white space
// or ">", so that only a string or a comment can be cut in two, and not inside a CRLF.
type chunk struct {
	text   string
	offset int64
	last   bool
}

// chunker cuts a document into chunks.
type chunker struct {
	source io.Reader
	// size grows to fullSize, so that a small document costs little.
	size, fullSize int
	tail           []byte
	offset         int64
}

func newChunker(source io.Reader, fullSize int) *chunker {
	return &chunker{source: source, size: max(1, fullSize/8), fullSize: fullSize}
}

func (c *chunker) next() (chunk, error) {
	buffer := append(make([]byte, 0, len(c.tail)+c.size), c.tail...)
	c.size = min(2*c.size, c.fullSize)
	for {
		n, err := c.source.Read(buffer[len(buffer):cap(buffer)])
		buffer = buffer[:len(buffer)+n]
		switch {
		case err == io.EOF:
			return chunk{text: frozen(buffer), offset: c.offset, last: true}, nil
		case err != nil:
			return chunk{}, err
		case len(buffer) < cap(buffer):
			continue
		}
		if end := cut(buffer); end > 0 {
			next := chunk{text: frozen(buffer[:end]), offset: c.offset}
			c.tail, c.offset = buffer[end:], c.offset+int64(end)
			return next, nil
		}
		buffer = slices.Grow(buffer, len(buffer))
	}
}

// cut returns the place near the end of text where a statement most likely ends,
// or 0 if text can be cut nowhere.
func cut(text []byte) int {
	const searched = 16 << 10
	from := max(0, len(text)-searched)
	// Between two TriG graphs the scope is the easiest to guess.
	if end := afterLine(text, from, '}'); end > 0 {
		return end
	}
	if end := afterLine(text, from, '.'); end > 0 {
		return end
	}
	if i := bytes.LastIndex(text[from:], []byte(". ")); i >= 0 {
		return from + i + len(". ")
	}
	for i := len(text) - 1; i >= 0; i-- {
		if text[i] == '>' || chars.IsSpace(text[i]) && (text[i] != '\r' || i < len(text)-1) {
			return i + 1
		}
	}
	return 0
}

// afterLine returns the end of the last line of text[from:] that ends in final, or 0.
func afterLine(text []byte, from int, final byte) int {
	if bytes.IndexByte(text[from:], final) < 0 {
		return 0
	}
	for i := len(text) - 3; i >= from; i-- {
		switch {
		case text[i] != final:
		case text[i+1] == '\r' && text[i+2] == '\n':
			return i + 3
		case text[i+1] == '\n' || text[i+1] == '\r':
			return i + 2
		}
	}
	return 0
}
