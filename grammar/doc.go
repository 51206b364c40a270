// Package grammar holds the ANTLR grammar of SPARQL 1.1, Sparql.g4, and parses
// text with the parser generated from it.
//
// The grammar is LL(1), so the generated parser decides everything by a switch
// on one token, takes no locks, and runs in linear time. Its tokens come from a
// hand-written scanner, which the tests hold equal to the much slower generated
// lexer. Its result is a Tree kept in one reusable slice.
//
// The symbols of a Tree follow the grammar file, and their numbers change with it.
// Programs should use package sparql, which turns a Tree into the algebra.
package grammar

//go:generate sh generate.sh
