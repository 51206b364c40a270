package datafile

import (
	"context"
	"encoding/binary"
	"fmt"
	"os"

	"github.com/edsrzf/mmap-go"
)

// File is a mapped file. Its slices are valid until Close.
type File struct {
	Path     string
	Sections [][]byte
	// Checksum is what the footer says of everything before it.
	Checksum uint32

	mapping mmap.MMap
	body    []byte
}

// Open maps a file, and checks its header and footer only.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() < int64(headerSize+trailerSize) {
		return nil, Damaged(path, "the file is cut short")
	}
	mapping, err := mmap.Map(file, mmap.RDONLY, 0)
	if err != nil {
		return nil, fmt.Errorf("mapping %s: %w", path, err)
	}
	f := &File{Path: path, mapping: mapping}
	if err := f.parse(mapping); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func (f *File) parse(data []byte) error {
	if string(data[:len(magic)]) != magic {
		return Damaged(f.Path, "the header is not Strata's")
	}
	if err := CheckVersion(f.Path, binary.LittleEndian.Uint64(data[len(magic):])); err != nil {
		return err
	}
	trailer := data[len(data)-trailerSize:]
	count := int64(binary.LittleEndian.Uint32(trailer))
	footer := int64(len(data)-trailerSize) - 8*count
	if footer < int64(headerSize) || Checksum(0, data[footer:len(data)-4]) != binary.LittleEndian.Uint32(trailer[8:]) {
		return Damaged(f.Path, "the footer is missing or fails its checksum")
	}
	f.Checksum = binary.LittleEndian.Uint32(trailer[4:])
	f.body = data[:footer]
	start := uint64(headerSize)
	for i := range count {
		end := binary.LittleEndian.Uint64(data[footer+8*i:])
		if end < start || end > uint64(footer) {
			return Damaged(f.Path, "section %d lies outside the file", i)
		}
		f.Sections = append(f.Sections, data[start:end:end])
		start = end
	}
	return nil
}

// Bytes returns the whole file.
func (f *File) Bytes() []byte { return f.mapping }

// Verify reads the whole file and compares it with its checksum.
func (f *File) Verify(ctx context.Context) error {
	const step = 1 << 20
	var sum uint32
	for at := 0; at < len(f.body); at += step {
		if err := ctx.Err(); err != nil {
			return err
		}
		sum = Checksum(sum, f.body[at:min(at+step, len(f.body))])
	}
	if sum != f.Checksum {
		return Damaged(f.Path, "the content fails its checksum")
	}
	return nil
}

// Close unmaps the file.
func (f *File) Close() {
	_ = f.mapping.Unmap() // It fails only for an address that is not mapped.
}
