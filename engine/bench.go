package engine

import "github.com/strata-sparql/strata/planner"

// WithCatalog lends work what the planner would be given for a query now, and
// the options of the database. It is for tools that study plans. The catalog
// stays the same until work returns, and must not be used afterwards.
func (db *DB) WithCatalog(work func(planner.Catalog, Options) error) error {
	v, err := db.view()
	if err != nil {
		return err
	}
	defer v.release()
	return work(planner.Catalog{Snapshot: v.snapshot, Statistics: v.statistics, Closures: &db.queries.cachesFor(v).closures}, db.options)
}
