package exec

import (
	"context"
	"sync"

	"github.com/strata-sparql/strata/internal/access"
	"github.com/strata-sparql/strata/store"
)

// worker is the setting in which one goroutine runs one chain of stages, and
// the owner of their memory.
type worker struct {
	*Execution
	ctx    context.Context
	source access.Source
	// parameters is the row that the enclosing per-row join is at, indexed by variable.
	parameters []store.ID
	// serial is set where a second core would not pay: under a LIMIT, or per row.
	serial bool
	clock  *clock
	// tables is shared by the workers of a parallel chain.
	tables *joinTables
	// asker is set while the right side of a semi, anti or mark join is connected.
	asker *bindJoin

	idBuffers     []*[batchSize]store.ID
	intBuffers    []*[batchSize]int
	weightBuffers []*[batchSize]uint64
	held          int64
}

var idPool, intPool, weightPool sync.Pool

const bufferBytes = 8 * batchSize

// nested returns a worker in the same setting, with memory of its own to release.
func (w *worker) nested() *worker {
	return &worker{Execution: w.Execution, ctx: w.ctx, source: w.source, parameters: w.parameters, serial: w.serial, clock: w.clock}
}

func (w *worker) release() {
	giveBack(&idPool, w.idBuffers)
	giveBack(&intPool, w.intBuffers)
	giveBack(&weightPool, w.weightBuffers)
	w.memory.Add(-w.held)
}

// ids, ints and weights each return a buffer for one batch, with arbitrary contents.
func (w *worker) ids() []store.ID { return borrow(w, &idPool, &w.idBuffers) }

func (w *worker) ints() []int { return borrow(w, &intPool, &w.intBuffers) }

func (w *worker) weights() []uint64 { return borrow(w, &weightPool, &w.weightBuffers) }

func borrow[T any](w *worker, pool *sync.Pool, borrowed *[]*[batchSize]T) []T {
	buffer, reused := pool.Get().(*[batchSize]T)
	if !reused {
		buffer = new([batchSize]T)
	}
	*borrowed = append(*borrowed, buffer)
	w.note(bufferBytes)
	return buffer[:]
}

func giveBack[T any](pool *sync.Pool, buffers []*[batchSize]T) {
	for _, buffer := range buffers {
		pool.Put(buffer)
	}
}

// note accounts for memory until release. The next check reports an excess.
func (w *worker) note(bytes int) {
	w.held += int64(bytes)
	w.memory.Add(int64(bytes))
}

// resize accounts for a structure that held *before bytes and now holds bytes.
func (w *worker) resize(before *int, bytes int) error {
	w.note(bytes - *before)
	*before = bytes
	return w.check()
}

// check reports whether the query must stop. Every loop calls it once per batch.
func (w *worker) check() error {
	select {
	case <-w.ctx.Done():
		return w.ctx.Err()
	default:
	}
	if w.options.Memory > 0 && w.memory.Load() > w.options.Memory {
		return w.charge(0)
	}
	return nil
}
