package entail

import (
	"sync"

	"github.com/strata-sparql/strata/store"
)

// Cache remembers the schemas that rewriting has read. It belongs to one version
// of a database. The zero value is ready, and safe for concurrent use.
type Cache struct {
	schemas memo[string, *schema]
	// withSchema has one entry: the named graphs that have a schema.
	withSchema memo[struct{}, []store.ID]
}

// memoEntries bounds a memo, whose keys come from queries. When it is passed, all are dropped.
const memoEntries = 4096

// memo computes the value of each key once, however many goroutines ask.
type memo[K comparable, V any] struct {
	mutex   sync.Mutex
	entries map[K]func() V
}

func (m *memo[K, V]) get(key K, compute func() V) V {
	m.mutex.Lock()
	value := m.entries[key]
	if value == nil {
		if m.entries == nil || len(m.entries) == memoEntries {
			m.entries = map[K]func() V{}
		}
		value = sync.OnceValue(compute)
		m.entries[key] = value
	}
	m.mutex.Unlock()
	return value()
}
