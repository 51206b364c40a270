// Package planner turns a parsed query into the cheapest plan that it can find.
//
// A query passes through four stages, each with its own files:
//
//   - translation numbers variables, looks terms up and flattens property paths
//     (translate*.go, dataset.go);
//   - rewriting merges joins into blocks and sinks filters, where that keeps the
//     answer (logical.go, rewrite.go, safety.go);
//   - each block's join graph is ordered by dynamic programming, from an
//     estimator's sizes and the cost model (joingraph.go, estimator.go, cost.go,
//     enumerate.go), and the other operators are placed around it (physical.go);
//   - pruning drops the columns that nothing reads (prune.go).
//
// The same query on the same snapshot always gets the same plan.
package planner
