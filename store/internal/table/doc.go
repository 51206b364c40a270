// Package table keeps sorted tuples of ids in a compressed form that is searched
// and read without being decoded first.
//
// A Table is immutable. Each of its columns is cut into blocks of 64 rows, and a
// block holds its values as differences from the least of them, in as few bits
// as the largest needs. A directory leads from an id straight to its rows in the
// first column. An Overlay is a Table with some tuples added and removed, and
// numbers its rows as if it had been written that way.
package table
