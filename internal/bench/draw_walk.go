package bench

import (
	"math/rand/v2"
	"slices"

	"github.com/strata-sparql/strata/store"
)

// edgeCounts holds the fewest and the most edges of each shape. A tree needs
// four to be neither a star nor a chain.
var edgeCounts = map[string][2]int{shapeStar: {2, 6}, shapeChain: {2, 5}, shapeTree: {4, 7}, shapeCycle: {3, 5}}

// walk is a small connected part of the graph, which becomes a query.
type walk struct {
	graph  *graph
	random *rand.Rand
	nodes  []store.ID
	edges  []edge
}

// take walks the graph, and reports whether it found the shape.
func (w *walk) take(shape string) bool {
	if len(w.graph.predicates) == 0 {
		return false
	}
	first := w.graph.anyEdge(w.random)
	if first.subject == first.object {
		return false
	}
	w.nodes, w.edges = []store.ID{first.subject, first.object}, []edge{first}
	fewest, most := edgeCounts[shape][0], edgeCounts[shape][1]
	size := fewest + w.random.IntN(most-fewest+1)
	switch shape {
	case shapeStar:
		return w.star(size) >= fewest
	case shapeChain:
		return w.chain(size, true)
	case shapeTree:
		return w.tree(size)
	}
	return w.chain(size-2, false) && w.close()
}

// extend adds an edge from a node to a new one. It chooses among the predicates
// first, so that one with many triples at the node does not crowd out the others.
func (w *walk) extend(node store.ID, allowed func(edge) bool) bool {
	if w.graph.isLiteral(node) {
		return false
	}
	edges := slices.DeleteFunc(w.graph.edgesAt(node, w.random), func(e edge) bool {
		return slices.Contains(w.nodes, e.other(node)) || !allowed(e)
	})
	if len(edges) == 0 {
		return false
	}
	var predicates []store.ID
	for _, e := range edges {
		if !slices.Contains(predicates, e.predicate) {
			predicates = append(predicates, e.predicate)
		}
	}
	predicate := predicates[w.random.IntN(len(predicates))]
	edges = slices.DeleteFunc(edges, func(e edge) bool { return e.predicate != predicate })
	chosen := edges[w.random.IntN(len(edges))]
	w.nodes, w.edges = append(w.nodes, chosen.other(node)), append(w.edges, chosen)
	return true
}

// isNewAt reports whether no edge at a node has the predicate and direction of e.
func (w *walk) isNewAt(node store.ID, e edge) bool {
	return !slices.ContainsFunc(w.edges, func(old edge) bool {
		return old.predicate == e.predicate && (old.subject == node && e.subject == node || old.object == node && e.object == node)
	})
}

// star gives the first subject more predicates, and returns how many it has.
func (w *walk) star(size int) int {
	centre := w.nodes[0]
	outward := func(e edge) bool { return e.subject == centre && w.isNewAt(centre, e) }
	for len(w.edges) < size {
		if !w.extend(centre, outward) {
			break
		}
	}
	return len(w.edges)
}

// chain goes on from the last node. Only its last edge may lead to a literal, and only if open.
func (w *walk) chain(size int, open bool) bool {
	if w.graph.isLiteral(w.nodes[1]) {
		slices.Reverse(w.nodes)
	}
	for len(w.edges) < size {
		node, last := w.nodes[len(w.nodes)-1], len(w.edges) == size-1
		if !w.extend(node, func(e edge) bool { return open && last || !w.graph.isLiteral(e.object) }) {
			return false
		}
	}
	return true
}

func (w *walk) tree(size int) bool {
	const triesPerEdge = 3
	for try := 0; try < triesPerEdge*size && len(w.edges) < size; try++ {
		node := w.nodes[w.random.IntN(len(w.nodes))]
		w.extend(node, func(e edge) bool { return w.isNewAt(node, e) })
	}
	inner, widest := 0, 0
	for _, node := range w.nodes {
		degree := w.degree(node)
		if widest = max(widest, degree); degree > 1 {
			inner++
		}
	}
	return inner > 1 && widest > 2
}

// close joins the two ends of a chain through one more node.
func (w *walk) close() bool {
	ends := [2]store.ID{w.nodes[0], w.nodes[len(w.nodes)-1]}
	if w.graph.isLiteral(ends[0]) {
		return false
	}
	for i, end := range ends {
		edges := w.graph.edgesAt(end, w.random)
		for _, at := range w.random.Perm(len(edges)) {
			middle := edges[at].other(end)
			if slices.Contains(w.nodes, middle) || w.graph.isLiteral(middle) {
				continue
			}
			if closing, found := w.graph.edgeBetween(middle, ends[1-i]); found {
				w.nodes, w.edges = append(w.nodes, middle), append(w.edges, edges[at], closing)
				return true
			}
		}
	}
	return false
}

func (w *walk) degree(node store.ID) int {
	degree := 0
	for _, e := range w.edges {
		if e.subject == node || e.object == node {
			degree++
		}
	}
	return degree
}
