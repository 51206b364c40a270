package engine

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/singleflight"

	"github.com/strata-sparql/strata/internal/entail"
	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/planner"
)

const (
	// planCacheBytes bounds the plans that are kept. When it is passed, all are dropped.
	planCacheBytes = 32 << 20
	// longestCachedQuery leaves out queries whose VALUES make them one of a kind.
	longestCachedQuery = 64 << 10
)

// queryState is what queries leave behind for later ones. Results are never kept.
type queryState struct {
	latest atomic.Pointer[queryCaches]
}

// queryCaches hold for one version of the database: a plan has its ids, its
// subclasses and its list of graphs.
type queryCaches struct {
	version  uint64
	plans    planCache
	closures planner.Closures
	schemas  entail.Cache
}

func (q *queryState) cachesFor(v *view) *queryCaches {
	version := v.snapshot.Version()
	latest := q.latest.Load()
	if latest != nil && latest.version == version {
		return latest
	}
	fresh := &queryCaches{version: version}
	if latest == nil || latest.version < version {
		q.latest.CompareAndSwap(latest, fresh)
	}
	return fresh
}

type planCache struct {
	mutex    sync.RWMutex
	plans    map[planKey]*prepared
	bytes    int
	planning singleflight.Group
}

type planKey struct{ text, base, estimator, entailment string }

// get returns the plan of a query, and calls prepare unless it is known or being made.
func (c *planCache) get(ctx context.Context, text string, o QueryOptions, prepare func() (*prepared, error)) (*prepared, error) {
	if len(text) > longestCachedQuery || len(o.DefaultGraphs)+len(o.NamedGraphs) > 0 {
		return prepare()
	}
	key := planKey{text, o.Base, o.Estimator, o.Entailment}
	c.mutex.RLock()
	ready := c.plans[key]
	c.mutex.RUnlock()
	if ready != nil {
		return ready, nil
	}
	type outcome struct {
		key   planKey
		ready *prepared
	}
	made, err, shared := c.planning.Do(text, func() (any, error) {
		ready, err := prepare()
		if err == nil {
			c.put(key, ready)
		}
		return outcome{key, ready}, err
	})
	// Another request's options, or its cancellation, are not this one's.
	abandoned := errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
	if shared && (made.(outcome).key != key || abandoned && ctx.Err() == nil) {
		return prepare()
	}
	return made.(outcome).ready, err
}

func (c *planCache) put(key planKey, ready *prepared) {
	const bytesPerNode, bytesPerCharacter = 1024, 8
	size := bytesPerCharacter * len(key.text)
	ready.plan.Root.Walk(func(node *plan.Node) {
		if size += bytesPerNode + 8*len(node.Graphs); node.Pattern != nil && node.Pattern.Objects != nil {
			size += node.Pattern.Objects.Bytes() / 8 // Most such sets are shared with the closures.
		}
	})
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.bytes += size; c.plans == nil || c.bytes > planCacheBytes {
		c.plans, c.bytes = map[planKey]*prepared{}, size
	}
	c.plans[key] = ready
}
