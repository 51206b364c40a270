package engine

import (
	"encoding/json"
	"strings"

	"github.com/strata-sparql/strata/store"
)

const (
	prefixRecord = "prefixes"
	// maxPrefixes keeps the record small when a file declares prefixes without end.
	maxPrefixes = 1000
)

// Prefixes returns the prefixes that loaded files declared, by name without the
// colon. Of two declarations of a name the earlier holds. They serve only to
// shorten what is shown: a query must still declare its own.
func (db *DB) Prefixes() map[string]string {
	snapshot, err := db.snapshot()
	if err != nil {
		return nil
	}
	defer snapshot.Release()
	return storedPrefixes(snapshot)
}

func storedPrefixes(snapshot *store.Snapshot) prefixList {
	var prefixes prefixList
	if record, ok := snapshot.Record(prefixRecord); ok {
		_ = json.Unmarshal(record, &prefixes) // without them, names are only longer
	}
	return prefixes
}

// prefixList maps names to IRIs. Its zero value is ready to add to.
type prefixList map[string]string

func (p *prefixList) add(name, iri string) {
	if *p == nil {
		*p = prefixList{}
	}
	if _, known := (*p)[name]; !known && len(*p) < maxPrefixes {
		(*p)[strings.Clone(name)] = strings.Clone(iri)
	}
}
