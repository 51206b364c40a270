// Package engine is the one door into Strata for Go programs: open a database,
// load RDF into it, and run SPARQL 1.1 queries and updates on it.
//
//	text → sparql → typeinfer → stats → planner → exec → results
//	                    ↑         ↑        ↑        ↑
//	                    └──── one store snapshot ───┘
//
// A [DB] is safe for many goroutines. Each query reads one snapshot, so it
// sees all of a write or none of it, and neither waits for the other. A write
// is on disk when its method returns.
//
// One process at a time may open a database for writing. Any number may open
// it with [Options.ReadOnly], and see it as it was when they did.
package engine
