// Package plan is the plain data that the planner hands to the executor and to
// EXPLAIN: a tree of operators over numbered variables and term ids. A plan is
// never changed once made, so that many queries can run it at once.
package plan
