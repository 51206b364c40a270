// Package generate makes a synthetic graph of any size: people, the places they
// live in, the organizations they work for and the works they create.
//
// It has what makes real graphs hard to plan for. Classes and properties form
// hierarchies with domains and ranges. A few cities, people and papers get most
// of the links. Facts are correlated: people mostly stay where they were born,
// work there, and make what their profession makes. Friendships close triangles.
//
// Every fact is a function of the seed and of its subject's number, so one
// entity can consult another's facts without anything being stored.
package generate
