package rdf

import (
	"strconv"
	"strings"
	"unsafe"
)

// arena makes strings that are not substrings of the input, many to an allocation.
type arena struct {
	// free is the empty tail of the current block. What lies before it is never written again.
	free      []byte
	blockSize int
	// made is the size of all the strings so far.
	made int64
}

const smallestBlock, largestBlock = 1 << 10, 64 << 10

// reserve returns an empty slice with room for n bytes. Append to it and pass it to keep.
func (a *arena) reserve(n int) []byte {
	if cap(a.free) < n {
		a.blockSize = min(max(2*a.blockSize, smallestBlock), largestBlock)
		a.free = make([]byte, 0, max(n, a.blockSize))
	}
	return a.free
}

func (a *arena) keep(built []byte) string {
	a.free = built[len(built):]
	a.made += int64(len(built))
	return frozen(built)
}

func (a *arena) join(first, second string) string {
	return a.keep(append(append(a.reserve(len(first)+len(second)), first...), second...))
}

// frozen returns b as a string without copying it. Nothing may write to b afterwards.
func frozen(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// anonymousLabel begins the labels that a reader makes up, and digits follow it.
// A document's own label that begins with it gets it twice, so the two kinds never meet.
const anonymousLabel = "anon-"

// termMaker makes the terms that every reader derives from what the document says.
type termMaker struct {
	arena
	blankPrefix string
}

func (m *termMaker) labelled(label string) Term {
	if strings.HasPrefix(label, anonymousLabel) {
		label = m.join(anonymousLabel, label)
	}
	if m.blankPrefix != "" {
		label = m.join(m.blankPrefix, label)
	}
	return NewBlank(label)
}

func (m *termMaker) anonymous(number int64) Term {
	const longestNumber = 20
	label := append(m.reserve(len(m.blankPrefix)+len(anonymousLabel)+longestNumber), m.blankPrefix...)
	return NewBlank(m.keep(strconv.AppendInt(append(label, anonymousLabel...), number, 10)))
}

// resolve is ResolveIRI for a base that is absolute or empty.
func (m *termMaker) resolve(base, reference string) (string, error) {
	if base == "" || isAbsolute(reference) {
		return ResolveIRI(base, reference)
	}
	return m.keep(appendResolved(m.reserve(len(base)+len(reference)+1), base, reference)), nil
}
