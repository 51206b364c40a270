package rdf

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"
)

// batcher collects the quads of a reader that cannot be split, and emits them in batches.
type batcher struct {
	ctx   context.Context
	emit  func([]Quad) error
	quads []Quad
}

const batchSize = 1024

func (b *batcher) add(q Quad) error {
	if b.quads = append(b.quads, q); len(b.quads) < batchSize {
		return nil
	}
	return b.flush()
}

func (b *batcher) flush() error {
	quads := b.quads
	if err := b.ctx.Err(); err != nil || len(quads) == 0 {
		return err
	}
	b.quads = quads[:0]
	return b.emit(quads)
}

// run calls read, and emits the quads that it added even if it then failed.
func (b *batcher) run(read func(*batcher) error) error {
	readErr := read(b)
	if err := b.flush(); err != nil {
		return err
	}
	return readErr
}

// distribute runs read on one goroutine, and shares its batches among the workers.
func distribute(ctx context.Context, workers int, read func(*batcher) error, emit func(int, []Quad) error) error {
	if workers <= 1 {
		b := batcher{ctx: ctx, emit: func(quads []Quad) error { return emit(0, quads) }}
		return b.run(read)
	}
	group, ctx := errgroup.WithContext(ctx)
	batches := make(chan []Quad)
	for worker := range workers {
		group.Go(func() error {
			for quads := range batches {
				if err := emit(worker, quads); err != nil {
					return err
				}
			}
			return nil
		})
	}
	b := batcher{ctx: ctx, emit: func(quads []Quad) error {
		select {
		case batches <- slices.Clone(quads):
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}}
	group.Go(func() error {
		defer close(batches)
		return b.run(read)
	})
	return group.Wait()
}
