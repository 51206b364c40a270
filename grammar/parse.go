package grammar

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/strata-sparql/strata/grammar/internal/generated"
)

// Error is a fault in the text.
type Error struct {
	// Offset is the byte at which the fault lies.
	Offset  int
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("byte %d: %s", e.Offset, e.Message) }

// Tree is the parse tree of one text.
type Tree struct {
	source  string // as given; the scanner's text has its escapes replaced
	scanner scanner
	parser  *generated.SparqlParser
	entries []entry

	ctx             context.Context
	next            entry   // the token of lookahead
	previous        entry   // the token before it
	open            []int32 // the entries of the rules being parsed
	depth, maxDepth int
	shifts          int
}

const (
	// longestText keeps offsets, and the few entries that a byte can make, within 32 bits.
	longestText = math.MaxInt32 / 8
	// largestPooledTree keeps one huge request from holding its memory for good.
	largestPooledTree = 1 << 16
	// shiftsPerCheck is how many tokens pass between looks at the context.
	shiftsPerCheck = 1 << 12

	byteOrderMark = "\uFEFF"
)

var trees = sync.Pool{New: func() any {
	t := new(Tree)
	t.parser = generated.NewDrivenParser((*driver)(t))
	return t
}}

// Parse parses text as a QueryUnit or an UpdateUnit, in which brackets nest at
// most maxDepth deep. Its error is an *Error or that of ctx.
func Parse(ctx context.Context, text string, unit Symbol, maxDepth int) (*Tree, error) {
	if err := checkText(text); err != nil {
		return nil, err
	}
	t := trees.Get().(*Tree)
	t.ctx, t.source, t.maxDepth = ctx, text, maxDepth
	t.scanner = scanner{text: replaceEscapes(text)}
	if strings.HasPrefix(text, byteOrderMark) {
		t.scanner.position = len(byteOrderMark)
	}
	if err := t.parse(unit); err != nil {
		t.Release()
		return nil, err
	}
	return t, nil
}

func checkText(text string) error {
	if len(text) > longestText {
		return &Error{Message: fmt.Sprintf("the text is longer than %d bytes; send it in parts", longestText)}
	}
	if utf8.ValidString(text) {
		return nil
	}
	offset := 0
	for {
		r, size := utf8.DecodeRuneInString(text[offset:])
		if r == utf8.RuneError && size == 1 {
			return &Error{offset, fmt.Sprintf("byte 0x%02X is not UTF-8, the encoding of SPARQL", text[offset])}
		}
		offset += size
	}
}

// abort carries an error out of the generated parser, which has no other exit.
type abort struct{ err error }

func (t *Tree) parse(unit Symbol) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case abort:
			err = r.err
		default:
			panic(r)
		}
	}()
	t.next = t.scanner.scan()
	if unit == UpdateUnit {
		t.parser.UpdateUnit()
	} else {
		t.parser.QueryUnit()
	}
	return nil
}

// Root returns the node of the whole text.
func (t *Tree) Root() Node { return Node{tree: t} }

// Release lets another parse reuse the tree's memory. Its nodes must not be
// used afterwards, though their texts stay valid.
func (t *Tree) Release() {
	if cap(t.entries) > largestPooledTree {
		return
	}
	t.parser.Restart()
	*t = Tree{parser: t.parser, entries: t.entries[:0], open: t.open[:0]}
	trees.Put(t)
}

// driver is a Tree as the generated parser sees it.
type driver Tree

func (d *driver) Peek() int { return int(d.next.symbol) }

func (d *driver) Shift() {
	switch d.next.symbol {
	case OPEN_BRACE, OPEN_PAREN, OPEN_SQUARE:
		if d.depth++; d.depth > d.maxDepth {
			d.fail(int(d.next.start), fmt.Sprintf("brackets nest more than %d deep", d.maxDepth))
		}
	case CLOSE_BRACE, CLOSE_PAREN, CLOSE_SQUARE:
		d.depth--
	}
	if d.shifts%shiftsPerCheck == 0 && d.ctx.Err() != nil {
		panic(abort{d.ctx.Err()})
	}
	d.shifts++
	d.next.after = int32(len(d.entries) + 1)
	d.add(d.next)
	d.previous, d.next = d.next, d.scanner.scan()
}

func (d *driver) Enter(rule int) {
	d.open = append(d.open, int32(len(d.entries)))
	d.add(entry{symbol: firstRule + Symbol(rule), start: d.next.start})
}

// add doubles a full tree, where append would copy a large one many times over.
func (d *driver) add(e entry) {
	if len(d.entries) == cap(d.entries) {
		d.entries = slices.Grow(d.entries, len(d.entries))
	}
	d.entries = append(d.entries, e)
}

func (d *driver) Exit() {
	last := len(d.open) - 1
	e := &d.entries[d.open[last]]
	e.end, e.after = max(e.start, d.previous.end), int32(len(d.entries))
	d.open = d.open[:last]
}

func (d *driver) Reject() {
	var expected []Symbol
	for _, tokenType := range d.parser.Expected() {
		expected = append(expected, Symbol(tokenType))
	}
	d.fail(diagnose(d.scanner.text, d.previous, d.next, expected))
}

func (d *driver) fail(offset int, message string) {
	panic(abort{&Error{sourceOffset(d.source, offset), message}})
}
