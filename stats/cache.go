package stats

import "sync"

// maxCached bounds a cache, which starts afresh when full.
const maxCached = 1 << 15

// cache remembers a pure function. The zero value is ready, and safe for many
// goroutines.
type cache[K comparable, V any] struct {
	mutex  sync.RWMutex
	values map[K]V
}

func (c *cache[K, V]) get(key K, compute func() V) V {
	c.mutex.RLock()
	value, ok := c.values[key]
	c.mutex.RUnlock()
	if ok {
		return value
	}
	value = compute()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.values == nil || len(c.values) >= maxCached {
		c.values = map[K]V{}
	}
	c.values[key] = value
	return value
}
