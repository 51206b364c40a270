package input

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// ErrExpansionLimit is wrapped by the error for input that grows too large.
var ErrExpansionLimit = errors.New("expansion limit exceeded")

// maxLayers allows for a compressed file that was compressed again on its way,
// and stops an archive that holds itself.
const maxLayers = 3

type codec struct {
	name string
	open func(r io.Reader, limit int64) (io.Reader, error)
}

// Decompress undoes the compression that the first bytes of r show, if any.
// With a limit above 0, reading fails once decompression has yielded more bytes.
func Decompress(r io.Reader, limit int64) (*bufio.Reader, error) {
	for layers := 0; ; layers++ {
		buffered := Buffer(r)
		head, _ := buffered.Peek(tarMagicOffset + len(tarMagic))
		c, found := codecFor(string(head))
		if !found {
			return buffered, refuseArchive(string(head))
		}
		if layers == maxLayers {
			return nil, fmt.Errorf("the data is compressed more than %d times over", maxLayers)
		}
		// Decoders read in small pieces, each of which would be a system call.
		stream := &decompressed{name: c.name, limit: limit, source: &stickyReader{source: buffered}}
		var err error
		if stream.decoder, err = c.open(bufio.NewReaderSize(stream.source, 64<<10), limit); err != nil {
			return nil, stream.explain(err)
		}
		r = stream
	}
}

func codecFor(head string) (c codec, found bool) {
	switch {
	case strings.HasPrefix(head, "\x1F\x8B"):
		return codec{"gzip", func(r io.Reader, _ int64) (io.Reader, error) { return gzip.NewReader(r) }}, true
	case strings.HasPrefix(head, "\x28\xB5\x2F\xFD"), isSkippableFrame(head):
		return codec{"zstd", openZstd}, true
	case isBzip2(head):
		return codec{"bzip2", func(r io.Reader, _ int64) (io.Reader, error) { return bzip2.NewReader(r), nil }}, true
	case strings.HasPrefix(head, "\xFD7zXZ\x00"):
		return codec{"xz", openXZ}, true
	}
	return codec{}, false
}

// isSkippableFrame recognizes how the parallel zstd compressor begins its files.
func isSkippableFrame(head string) bool {
	return len(head) >= 4 && head[0]&0xF0 == 0x50 && head[1:4] == "\x2A\x4D\x18"
}

// isBzip2 looks past "BZh", with which a Turtle prefix could begin, to the first block's mark.
func isBzip2(head string) bool {
	return len(head) >= 10 && head[:3] == "BZh" && (head[4:10] == "1AY&SY" || head[4:10] == "\x17rE8P\x90")
}

func openZstd(r io.Reader, limit int64) (io.Reader, error) {
	const usualWindow, longestWindow = 128 << 20, 2 << 30 // of zstd --long and --long=31
	window := uint64(longestWindow)
	if limit > 0 {
		window = usualWindow
	}
	// With a concurrency of 1 the decoder starts no goroutine, and needs no closing.
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(window))
}

const tarMagicOffset, tarMagic = 257, "ustar"

func refuseArchive(head string) error {
	switch {
	case strings.HasPrefix(head, "PK\x03\x04"):
		return errors.New("this is a zip archive; unpack it and load the files inside")
	case len(head) > tarMagicOffset && head[tarMagicOffset:] == tarMagic && head[tarMagicOffset-1] == 0:
		return errors.New("this is a tar archive; unpack it and load the files inside")
	}
	return nil
}

// decompressed counts a decoder's output and puts its errors into plain words.
type decompressed struct {
	name        string
	source      *stickyReader
	decoder     io.Reader
	size, limit int64
}

func (d *decompressed) Read(p []byte) (int, error) {
	n, err := d.decoder.Read(p)
	if d.size += int64(n); d.limit > 0 && d.size > d.limit {
		return 0, fmt.Errorf("%w: the %s data holds more than %d bytes", ErrExpansionLimit, d.name, d.limit)
	}
	if err != nil && err != io.EOF {
		err = d.explain(err)
	}
	return n, err
}

func (d *decompressed) explain(err error) error {
	switch {
	case d.source.err != nil && d.source.err != io.EOF:
		return d.source.err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fmt.Errorf("the %s data is cut short: %w", d.name, io.ErrUnexpectedEOF)
	}
	return fmt.Errorf("the %s data is damaged: %w", d.name, err)
}
