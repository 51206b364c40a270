// Package bench measures Strata on a user's own graph.
//
// A workload is a list of queries, read from files by ReadWorkload or drawn from
// a database by Draw. MeasureAccuracy sets each estimator's sizes and plans
// against the truth, which it gets by counting. MeasureSpeed times a workload on
// databases and SPARQL endpoints, and checks their answers.
//
// The q-error of an estimate is the factor by which it is off, either way. The
// regret of a plan is its cost over the best plan's, both under true sizes.
package bench
