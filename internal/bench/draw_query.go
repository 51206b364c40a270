package bench

import (
	"slices"
	"strconv"
	"strings"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/store"
)

// The kinds of drawn queries. Each may be followed by kindConstant.
const (
	kindPlain    = "plain"
	kindTyped    = "typed"
	kindSubclass = "subclass"
	kindConstant = "+constant"
)

const (
	// One query in oneInConstant keeps a term of its walk.
	oneInConstant = 3
	// mostClasses bounds the type patterns of a query, and mostSteps how far above a node's type its class may be.
	mostClasses = 3
	mostSteps   = 4
	// longestConstant leaves out literals such as whole paragraphs.
	longestConstant = 200
)

// query turns the walk's nodes into variables, but perhaps for one, and perhaps
// gives some of them classes. The order of the patterns is random.
func (w *walk) query(shape string) (text, kind string) {
	constant := store.NoID
	if w.random.IntN(oneInConstant) == 0 {
		constant = w.chooseConstant(shape)
	}
	slot := func(node store.ID) string {
		if node == constant {
			return w.term(node)
		}
		return "?v" + strconv.Itoa(slices.Index(w.nodes, node))
	}
	var patterns []string
	for _, e := range w.edges {
		patterns = append(patterns, slot(e.subject)+" "+w.term(e.predicate)+" "+slot(e.object))
	}

	kind = []string{kindPlain, kindTyped, kindSubclass}[w.random.IntN(3)]
	if kind == kindSubclass && len(w.graph.subClasses) == 0 {
		kind = kindTyped
	}
	most := len(patterns) + 1 + w.random.IntN(mostClasses)
	for _, i := range w.random.Perm(len(w.nodes)) {
		if node := w.nodes[i]; kind != kindPlain && node != constant && len(patterns) < most {
			if class := w.class(node, kind); class != "" {
				patterns = append(patterns, slot(node)+" "+class)
			}
		}
	}
	if len(patterns) == len(w.edges) {
		kind = kindPlain
	}
	if constant != store.NoID {
		kind += kindConstant
	}
	w.random.Shuffle(len(patterns), func(i, j int) { patterns[i], patterns[j] = patterns[j], patterns[i] })
	return "SELECT * WHERE { " + strings.Join(patterns, " . ") + " . }", kind
}

func (w *walk) term(id store.ID) string { return w.graph.snapshot.Term(id).String() }

// chooseConstant returns a leaf, which can be fixed without cutting the query in
// two, or NoID. A cycle has none, and grows one.
func (w *walk) chooseConstant(shape string) store.ID {
	nameable := func(node store.ID) bool {
		term := w.graph.snapshot.Term(node)
		return term.Kind != rdf.Blank && len(term.Value) <= longestConstant
	}
	if shape == shapeCycle {
		node := w.nodes[w.random.IntN(len(w.nodes))]
		w.extend(node, func(e edge) bool { return nameable(e.other(node)) })
	}
	for _, i := range w.random.Perm(len(w.nodes)) {
		if node := w.nodes[i]; w.degree(node) == 1 && nameable(node) {
			return node
		}
	}
	return store.NoID
}

// class returns the predicate and object of a type pattern that a node matches, if there is one.
func (w *walk) class(node store.ID, kind string) string {
	typed, found := w.graph.classOf(node, w.graph.types, w.random)
	if !found {
		return ""
	}
	if kind == kindTyped {
		return w.term(typed.predicate) + " " + w.term(typed.object)
	}
	class, subClass := typed.object, w.graph.subClasses[w.random.IntN(len(w.graph.subClasses))]
	for range w.random.IntN(mostSteps + 1) {
		if above, found := w.graph.classOf(class, []store.ID{subClass}, w.random); found {
			class = above.object
		}
	}
	return w.term(typed.predicate) + "/" + w.term(subClass) + "* " + w.term(class)
}
