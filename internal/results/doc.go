// Package results writes and reads the answers of SELECT and ASK in the W3C's
// JSON, XML, CSV and TSV formats, and writes them as a table for a terminal.
//
// A Writer takes batches of ids and streams in constant memory. Read builds the
// whole answer in memory; it serves SERVICE, benchmarks and tests.
package results
