package input

import (
	"bufio"
	"bytes"
	"io"

	"github.com/ulikunitz/xz"
)

// xzStream checks that the data ends in a stream footer. The library alone
// takes a file that was cut between two blocks for a whole one.
type xzStream struct {
	decoder io.Reader
	source  ending
}

func openXZ(r io.Reader, _ int64) (io.Reader, error) {
	s := &xzStream{source: ending{source: r}}
	var err error
	s.decoder, err = xz.NewReader(bufio.NewReader(&s.source))
	return s, err
}

func (s *xzStream) Read(p []byte) (int, error) {
	const footerMagic = "YZ"
	n, err := s.decoder.Read(p)
	if err == io.EOF && string(s.source.last[:]) != footerMagic {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// ending remembers the last two bytes read, apart from the zeros that may pad a stream.
type ending struct {
	source io.Reader
	last   [2]byte
}

func (e *ending) Read(p []byte) (int, error) {
	n, err := e.source.Read(p)
	data := bytes.TrimRight(p[:n], "\x00")
	for _, c := range data[max(0, len(data)-len(e.last)):] {
		e.last = [2]byte{e.last[1], c}
	}
	return n, err
}
