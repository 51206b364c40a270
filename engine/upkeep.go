package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/strata-sparql/strata/stats"
	"github.com/strata-sparql/strata/store"
)

// CompactOptions adjust a compaction, as the same fields of LoadOptions do a load.
type CompactOptions struct {
	Memory   int64
	Progress func(Progress)
}

// Compact folds the pending changes into new base files and rebuilds the statistics.
func (db *DB) Compact(ctx context.Context, o CompactOptions) error {
	r := rebuild{memory: o.Memory, progress: o.Progress}
	return db.rebuild(ctx, &r, func(options store.LoadOptions) error { return db.store.Compact(ctx, options) })
}

// Check reads the whole database, verifies its checksums, and makes sure that
// the indexes agree with each other and that the statistics can be decoded.
func (db *DB) Check(ctx context.Context) error {
	v, err := db.view()
	if err != nil {
		return err
	}
	defer v.release()
	if err := db.store.Check(ctx); err != nil {
		return err
	}
	return v.statistics.Check()
}

// Backup copies the database, as it is at one moment, into a new or empty
// folder. Queries and writes go on meanwhile, in this process or another.
func (db *DB) Backup(ctx context.Context, dir string) error {
	return db.store.Backup(ctx, dir)
}

// By default a compaction is due when the pending changes are this share of the
// database, which makes its cost a constant for each change. The floor keeps a
// small database from being rewritten all the time.
const (
	compactionShare = 20
	compactionFloor = 50_000
)

// Maintain compacts the database or rebuilds its statistics, if the writes so
// far have made either due. It runs by itself in the background, so only a
// program that closes the database soon after writing needs to call it.
func (db *DB) Maintain(ctx context.Context) error {
	status, start := db.Status(), time.Now()
	if status.Pending >= cmp.Or(db.options.CompactAfter, max(status.Quads/compactionShare, compactionFloor)) {
		if err := db.Compact(ctx, CompactOptions{}); err != nil {
			return fmt.Errorf("compacting: %w", err)
		}
		db.options.Logger.Info("compacted", "changes", status.Pending, "ms", time.Since(start).Milliseconds())
		return nil
	}
	return db.exclusively(ctx, func(v *view) error {
		if !v.statistics.Stale(v.snapshot) {
			return nil
		}
		records, summary, err := stats.BuildToFit(ctx, v.snapshot, v.statistics.Settings(), nil)
		if err == nil {
			err = db.store.PutRecords(v.snapshot.Generation(), records)
		}
		if err != nil {
			return fmt.Errorf("rebuilding the statistics: %w", err)
		}
		db.options.Logger.Info("rebuilt the statistics", "keys", summary.Keys, "ms", time.Since(start).Milliseconds())
		return nil
	})
}

const (
	// upkeepDelay lets a burst of writes end before the upkeep looks at them.
	upkeepDelay = time.Second
	// upkeepRest is how many times as long as it worked the upkeep then rests,
	// so that it takes at most a third of the time however the data changes.
	upkeepRest = 2
	// upkeepRetry is the rest after a failure, such as a full disk.
	upkeepRetry = time.Minute
)

// upkeep calls Maintain in the background after writes.
type upkeep struct {
	requested chan struct{}
	cancel    context.CancelFunc
	done      chan struct{}
}

func startUpkeep(db *DB) *upkeep {
	ctx, cancel := context.WithCancel(context.Background())
	u := &upkeep{make(chan struct{}, 1), cancel, make(chan struct{})}
	go func() {
		defer close(u.done)
		for await(ctx, u.requested) && await(ctx, time.After(upkeepDelay)) {
			start := time.Now()
			err := maintainSafely(ctx, db)
			rest := upkeepRest * time.Since(start)
			if err != nil && !errors.Is(err, context.Canceled) {
				db.options.Logger.Error("upkeep failed and will be tried again", "error", err)
				rest = max(rest, upkeepRetry)
				u.request()
			}
			await(ctx, time.After(rest))
		}
	}()
	return u
}

// maintainSafely keeps a fault in the upkeep from ending a process that still answers queries.
func maintainSafely(ctx context.Context, db *DB) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
		}
	}()
	return db.Maintain(ctx)
}

// await reports whether the event came before the end of ctx.
func await[T any](ctx context.Context, event <-chan T) bool {
	select {
	case <-event:
		return true
	case <-ctx.Done():
		return false
	}
}

func (u *upkeep) request() {
	select {
	case u.requested <- struct{}{}:
	default:
	}
}

func (u *upkeep) stop() {
	u.cancel()
	<-u.done
}
