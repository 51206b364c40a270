package server

import (
	"context"
	"net/http"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
)

// gate lets a number of requests run at once, and a few more wait their turn.
type gate struct {
	places           *semaphore.Weighted
	maxWaiting       int64
	maxWait          time.Duration
	running, waiting atomic.Int64
}

var errBusy = refuse(http.StatusServiceUnavailable, "the server is busy with other requests (--max-queries); try again shortly")

func newGate(o Options) *gate {
	return &gate{places: semaphore.NewWeighted(int64(o.MaxQueries)), maxWaiting: int64(o.MaxQueue), maxWait: o.QueueWait}
}

// enter takes a place, which the caller must leave.
func (g *gate) enter(ctx context.Context) error {
	if !g.places.TryAcquire(1) {
		if err := g.wait(ctx); err != nil {
			return err
		}
	}
	g.running.Add(1)
	return nil
}

func (g *gate) wait(ctx context.Context) error {
	defer g.waiting.Add(-1)
	if g.waiting.Add(1) > g.maxWaiting {
		return errBusy
	}
	patience, cancel := context.WithTimeoutCause(ctx, g.maxWait, errBusy)
	defer cancel()
	if g.places.Acquire(patience, 1) != nil {
		return context.Cause(patience)
	}
	return nil
}

func (g *gate) leave() {
	g.running.Add(-1)
	g.places.Release(1)
}
