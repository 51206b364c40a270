package engine

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"sync/atomic"

	"github.com/strata-sparql/strata/internal/remote"
	"github.com/strata-sparql/strata/stats"
	"github.com/strata-sparql/strata/store"
)

// Options say how to open a database. The zero value opens an existing
// database for reading and writing, with the default limits.
type Options struct {
	// ReadOnly refuses writes and takes no lock, so another process may write.
	ReadOnly bool
	// Create makes an empty database where there is none.
	Create bool
	// UnionDefaultGraph makes the default graph of a query the union of all graphs.
	UnionDefaultGraph bool
	// QueryMemory is how many bytes one query or update may hold. Zero means
	// DefaultQueryMemory.
	QueryMemory int64
	// MaxDepth is how deep a query, update or data file may nest. Zero means
	// the parser's default.
	MaxDepth int
	// MaxExpansion limits what compression and XML entities may make of a data
	// file, as rdf.ReadOptions describes. Zero means the reader's default.
	MaxExpansion int64
	// Allow lists the http and https URLs that LOAD and SERVICE may reach, each
	// with everything below it. Nothing else is reached, redirects included.
	Allow []string
	// Logger hears of work done in the background. Nil means silence.
	Logger *slog.Logger
}

// DefaultQueryMemory is the value of Options.QueryMemory when none is given.
const DefaultQueryMemory = 1 << 30

// ErrClosed is returned by the methods of a DB that has been closed.
var ErrClosed = errors.New("the database is closed")

// DB is an open database.
type DB struct {
	store      *store.Store
	options    Options
	queries    queryState
	federation *remote.Client
	// temporary is the folder that Close removes, if any.
	temporary string

	index  atomic.Pointer[cachedIndex]
	closed atomic.Bool
	close  func() error
}

// Open opens the database in the folder dir. An empty dir makes a temporary
// database, which Close removes.
func Open(dir string, o Options) (*DB, error) {
	if o.QueryMemory == 0 {
		o.QueryMemory = DefaultQueryMemory
	}
	if o.Logger == nil {
		o.Logger = slog.New(slog.DiscardHandler)
	}
	federation, err := remote.NewClient(o.Allow, o.QueryMemory)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrInvalidOption, err)
	}
	db := &DB{options: o, federation: federation}
	if dir == "" {
		if dir, err = os.MkdirTemp("", "strata-"); err != nil {
			return nil, fmt.Errorf("making a temporary database: %w", err)
		}
		db.temporary, o.Create = dir, true
	}
	if db.store, err = store.Open(dir, store.Options{ReadOnly: o.ReadOnly, Create: o.Create}); err != nil {
		return nil, errors.Join(err, os.RemoveAll(db.temporary))
	}
	db.close = sync.OnceValue(db.shutDown)
	return db, nil
}

// Close stops background work and releases the database. It may be called
// more than once.
func (db *DB) Close() error { return db.close() }

func (db *DB) shutDown() error {
	db.closed.Store(true)
	db.federation.Close()
	return errors.Join(db.store.Close(), os.RemoveAll(db.temporary))
}

// view is what one request reads: a snapshot and the statistics that go with it.
type view struct {
	snapshot   *store.Snapshot
	statistics *stats.Index
}

// cachedIndex keeps what the index has decoded from one view to the next.
type cachedIndex struct {
	version uint64
	index   *stats.Index
}

// view returns the latest state of the database, which the caller must release.
func (db *DB) view() (*view, error) {
	if db.closed.Load() {
		return nil, ErrClosed
	}
	snapshot := db.store.Snapshot()
	v, err := db.viewOf(snapshot)
	if err != nil {
		snapshot.Release()
	}
	return v, err
}

// viewOf pairs a snapshot with its statistics. The view takes over the
// caller's hold on the snapshot.
func (db *DB) viewOf(snapshot *store.Snapshot) (*view, error) {
	if cached := db.index.Load(); cached != nil && cached.version == snapshot.Version() {
		return &view{snapshot, cached.index}, nil
	}
	index, err := stats.Open(snapshot)
	if err != nil {
		return nil, err
	}
	db.index.Store(&cachedIndex{snapshot.Version(), index})
	return &view{snapshot, index}, nil
}

func (v *view) release() { v.snapshot.Release() }
