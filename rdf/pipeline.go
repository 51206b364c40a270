package rdf

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/strata-sparql/strata/rdf/internal/input"
)

// pipeline lets any number of workers parse the chunks of one document.
type pipeline struct {
	options *ReadOptions
	guess   atomic.Pointer[scope]

	// taking guards the fields that hand out chunks.
	taking   sync.Mutex
	chunks   *chunker
	first    *chunk
	finished bool
	lastTurn chan struct{}

	// The rest belongs to the worker whose turn it is.
	scope scope
	// unfinished is the text since the last whole statement; position is where it begins.
	unfinished []byte
	position   input.Position
	// retryAt is the size at which unfinished is parsed again. Doubling it keeps
	// the work on one huge statement linear.
	retryAt int
	made    int64
}

// task is a chunk, or the error of reading it, and its place in the file's order.
type task struct {
	chunk          chunk
	err            error
	turn, nextTurn chan struct{}
}

func newPipeline(o *ReadOptions, chunks *chunker, first chunk, initial scope) *pipeline {
	l := &pipeline{options: o, chunks: chunks, first: &first, scope: initial, lastTurn: make(chan struct{})}
	l.guess.Store(&initial)
	close(l.lastTurn)
	return l
}

// work parses chunks until none is left. A worker that fails never passes its
// turn on, so the first error in the file is the only one, and the caller must
// cancel ctx to release the others.
func (l *pipeline) work(ctx context.Context, emit func([]Quad) error) error {
	p := newParser(l.options)
	for ctx.Err() == nil {
		t, more := l.take()
		if !more {
			return nil
		}
		guess := *l.guess.Load()
		p.parse(t.chunk, guess)
		select {
		case <-t.turn:
		case <-ctx.Done():
			return ctx.Err()
		}
		if t.err != nil {
			return l.options.named(t.err)
		}
		err := l.settle(p, guess)
		if err == nil {
			close(t.nextTurn)
		}
		if len(p.quads) > 0 {
			if err := emit(p.quads); err != nil {
				return err
			}
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// take reads the next chunk. One worker reads and decompresses while the others parse.
func (l *pipeline) take() (t task, more bool) {
	l.taking.Lock()
	defer l.taking.Unlock()
	if l.finished {
		return task{}, false
	}
	if l.first != nil {
		t.chunk, l.first = *l.first, nil
	} else {
		t.chunk, t.err = l.chunks.next()
	}
	t.turn, t.nextTurn = l.lastTurn, make(chan struct{})
	l.lastTurn, l.finished = t.nextTurn, t.chunk.last || t.err != nil
	return t, true
}

// settle makes p's parse the true one, now that the chunks before it are settled.
func (l *pipeline) settle(p *parser, guess scope) error {
	if c := p.chunk; len(l.unfinished) > 0 {
		c.offset -= int64(len(l.unfinished))
		l.unfinished = append(l.unfinished, c.text...)
		if len(l.unfinished) < l.retryAt && !c.last {
			p.discard()
			return nil
		}
		c.text = frozen(l.unfinished)
		p.parse(c, l.scope)
	} else if guess != l.scope {
		p.parse(c, l.scope)
	}
	if err := l.report(p); err != nil {
		return err
	}
	if l.made += p.made; p.oversized || l.made > p.maxMade {
		return l.options.overExpanded()
	}
	l.unfinished = []byte(p.text[p.consumed:])
	l.retryAt = 2 * len(l.unfinished)
	if reached := p.scope; reached != l.scope {
		l.scope = reached
		l.guess.Store(&reached)
	}
	return nil
}

// report passes on the prefixes and the faults that p found, and moves position past its statements.
func (l *pipeline) report(p *parser) error {
	for _, d := range p.declared {
		l.options.declare(d.name, d.namespace)
	}
	at, from := l.position, 0
	for _, f := range p.faults {
		if f.offset < from {
			at, from = l.position, 0
		}
		at, from = at.After(p.text[from:f.offset]), f.offset
		if err := l.options.reject(syntaxError(l.options.Name, at, f.message)); err != nil {
			return err
		}
	}
	l.position = l.position.After(p.text[:p.consumed])
	return nil
}
