// Package typeinfer knows a graph's conceptual schema, and infers from it the
// schema triple of each pattern of a query.
//
// The words are those of Savnik, Nitta, Škrekovski and Augsten, "Statistics of
// Knowledge Graphs Based On The Conceptual Schema":
//
//   - A class is the object of a type, domain or range statement, either end of
//     a subclass statement, or the datatype of a literal. [Top] is above them all.
//   - The types of a term are its stated classes, the term itself if it is a
//     class, its datatype if it is a literal, and everything above those.
//   - A schema triple is (class, predicate, class): the type of a triple.
//   - The strip of some classes is what lies at most so many steps above or
//     below one of them.
//
// [Read] takes a [Schema] from a snapshot, and [Schema.Infer] types a query's
// patterns. Real data breaks its schema, so an inferred type may change an
// estimate and must never change an answer.
package typeinfer
