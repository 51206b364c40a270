// Package datafile is the envelope of every immutable file of a database: a
// header that names the format, numbered sections, and a footer with checksums.
// Files are written once, front to back, and read through a memory map.
package datafile
