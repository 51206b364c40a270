// Package entail answers queries under RDFS entailment by rewriting their
// algebra over the schema of the snapshot that they will run on.
//
// Each triple pattern becomes the distinct solutions of a union of branches,
// one for each way in which a stored triple can imply a match. A branch that
// the snapshot shows to be empty or redundant is left out, so a rewritten query
// holds for one version of the database only.
//
//   - graph.go reads a graph's triples, and schema.go its hierarchy of properties
//     and what their domains and ranges imply;
//   - triple.go, types.go and hierarchy.go list the branches of a pattern, and
//     census.go and overlap.go find those that add nothing;
//   - rewrite.go, path.go and dataset.go carry that through the algebra.
//
// docs/entailment.md states the rules and their limits.
package entail
