// Package access finds the matches of triple patterns and property paths in a
// snapshot's indexes. The executor runs queries through it and the planner draws
// its samples through it, so the two cannot disagree on what a pattern matches.
package access
