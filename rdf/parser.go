package rdf

import (
	"strings"

	"github.com/strata-sparql/strata/rdf/internal/input"
)

// scope is all that the statements so far mean for the next one. Scopes that
// are == give the same parse.
type scope struct {
	syntax   Format
	base     string
	prefixes *prefixTable
	// inGraph is set between TriG's braces.
	inGraph bool
	graph   Term
}

func (s scope) lineBased() bool { return s.syntax == NTriples || s.syntax == NQuads }

// prefixTable is not changed once the parse that made it has ended.
type prefixTable struct{ namespaces map[string]string }

type declaration struct{ name, namespace string }

// parser parses chunks of N-Triples, N-Quads, Turtle or TriG.
type parser struct {
	scanner
	// strict is set when the format was given and not detected.
	strict, lenient bool
	maxDepth        int
	// maxMade limits what one parse may make of prefixes and the base, and the
	// memory of one statement's quads, which are held until it ends.
	maxMade int64

	chunk chunk
	depth int
	// firstQuad is where the quads of the current statement begin.
	firstQuad int
	// oversized is set when maxMade ended the parse.
	oversized    bool
	ownsPrefixes bool

	// What the last parse found. Text from consumed on is an unfinished statement.
	scope    scope
	quads    []Quad
	declared []declaration
	faults   []fault
	consumed int
}

func newParser(o *ReadOptions) *parser {
	p := &parser{strict: o.Format != "", lenient: o.Skip != nil, maxDepth: o.MaxDepth, maxMade: o.maxMade()}
	p.blankPrefix = o.BlankPrefix
	return p
}

// parse reads the whole statements of c, up to the first fault unless lenient.
func (p *parser) parse(c chunk, in scope) {
	p.chunk, p.scope, p.ownsPrefixes, p.oversized = c, in, false, false
	p.text, p.pos, p.inComment, p.made = c.text, 0, false, 0
	p.discard()
	for p.findStatement() {
		start := p.pos
		p.firstQuad = len(p.quads)
		if p.statement() {
			continue
		}
		p.quads = p.quads[:p.firstQuad]
		if p.oversized {
			return
		}
		if p.lenient && !p.needsMore() {
			p.skipStatement(start)
		}
		if p.needsMore() {
			return
		}
		p.faults = append(p.faults, p.fault)
		if !p.lenient {
			return
		}
	}
	if c.last && p.scope.inGraph {
		p.expected(`"}"`)
		p.faults = append(p.faults, p.fault)
	}
}

// discard forgets what the last parse found.
func (p *parser) discard() { p.quads, p.declared, p.faults = p.quads[:0], p.declared[:0], p.faults[:0] }

// quadSize is about the memory that a quad takes.
const quadSize = 256

// withinLimit reports whether the parse may go on.
func (p *parser) withinLimit() bool {
	p.oversized = max(p.made, int64(len(p.quads)-p.firstQuad)*quadSize) > p.maxMade
	return !p.oversized
}

func (p *parser) needsMore() bool { return p.atEnd() && !p.chunk.last }

// findStatement moves to the next statement and reports whether there is one.
func (p *parser) findStatement() bool {
	for {
		p.consumed = p.pos
		p.skipSpace()
		// Joining files leaves their byte-order marks between statements.
		if p.strict || !strings.HasPrefix(p.text[p.pos:], input.ByteOrderMark) {
			break
		}
		p.pos += len(input.ByteOrderMark)
	}
	if p.atEnd() && !p.inComment {
		p.consumed = p.pos
	}
	return !p.atEnd()
}

func (p *parser) statement() bool {
	if p.scope.lineBased() {
		return p.line()
	}
	return p.turtleStatement()
}
