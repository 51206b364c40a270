// Package catalog keeps the one file of a database that changes: a buntdb
// database with a manifest, which names the current generation's files, and the
// commits made since.
//
// Left to itself buntdb half applies a transaction that was cut off, ignores a
// failed sync, and truncates whatever it takes for an incomplete tail. So here a
// transaction sets a single key, each value has a checksum, the file is synced
// through a second handle, and buntdb only ever sees a file that has been
// checked. Readers load a copy into memory and never open the file for writing.
package catalog
