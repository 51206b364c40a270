package entail

import (
	"fmt"
	"slices"

	"github.com/strata-sparql/strata/internal/plan"
	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/sparql"
	"github.com/strata-sparql/strata/store"
)

// useDataset finds the graphs that the planner will have the query read.
func (r *rewriter) useDataset(query *sparql.Query, o Options) {
	dataset := o.Dataset
	if dataset == nil {
		dataset = query.Dataset
	}
	r.named = r.snapshot.NamedGraphs()
	switch {
	case dataset != nil:
		r.named = r.storedGraphs(dataset.Named...)
		r.enterMerge(r.storedGraphs(dataset.Default...)...)
	case o.DefaultGraph != "":
		r.enterMerge(r.storedGraphs(o.DefaultGraph)...)
	case o.UnionDefaultGraph:
		r.enter("union", plan.Scope{Kind: plan.InUnion}, readSchema)
	default:
		r.enter("default", plan.Scope{Kind: plan.InDefault}, readSchema)
	}
}

func (r *rewriter) storedGraphs(iris ...string) (ids []store.ID) {
	for _, name := range iris {
		if id := r.id(iri(name)); inSet(r.snapshot.NamedGraphs(), id) {
			ids = append(ids, id)
		}
	}
	return sortedSet(ids)
}

// enter makes a graph the active one. key names it in the cache.
func (r *rewriter) enter(key string, scope plan.Scope, read func(graph) *schema) {
	r.scope = scope
	stored := r.graph
	r.schema = r.cache.schemas.get(key, func() *schema { return read(stored) })
}

func (r *rewriter) enterMerge(graphs ...store.ID) {
	scope := plan.Scope{Kind: plan.InNamed, Graph: plan.Slot{ID: absent}}
	if len(graphs) == 1 {
		scope.Graph.ID = graphs[0]
	} else if len(graphs) > 1 {
		scope = plan.Scope{Kind: plan.InMerge, Among: plan.NewIDSet(graphs)}
	}
	r.enter(fmt.Sprint(graphs), scope, readSchema)
}

// graphPattern rewrites GRAPH, in which each graph has its own schema.
func (r *rewriter) graphPattern(op *sparql.Graph) sparql.Operator {
	outer := r.activeGraph
	defer func() { r.activeGraph = outer }()
	if op.Name.IsVariable() {
		return r.eachGraph(op)
	}
	name := r.id(op.Name)
	if !inSet(r.named, name) {
		return op
	}
	r.enterMerge(name)
	return &sparql.Graph{Name: op.Name, Input: r.operator(op.Input)}
}

// eachGraph gives a branch to each graph whose schema bears on the pattern. The
// others, which may be very many, share one.
func (r *rewriter) eachGraph(op *sparql.Graph) sparql.Operator {
	r.enter("shared", plan.Scope{Kind: plan.InUnion}, sharedSchema)
	common, commonChanged := r.tracked(op.Input)
	var branches sparql.Operator
	var apart []rdf.Term
	for _, name := range r.graphsWithSchema() {
		if !inSet(r.named, name) || !r.spend(1) {
			continue
		}
		r.enterMerge(name)
		if own, changed := r.tracked(op.Input); changed || commonChanged {
			r.spend(patternWork)
			branches = union(branches, join(&sparql.Graph{Name: r.slot(name), Input: own}, r.oneOf(op.Name, name)))
			apart = append(apart, r.term(name))
		}
	}
	if branches != nil && len(apart) == len(r.named) {
		return branches
	}
	return union(except(&sparql.Graph{Name: op.Name, Input: common}, op.Name.Variable, apart), branches)
}

// tracked rewrites op, and reports whether that changed any pattern.
func (r *rewriter) tracked(op sparql.Operator) (rewritten sparql.Operator, changed bool) {
	before := len(r.notes.Sources)
	rewritten = r.operator(op)
	return rewritten, len(r.notes.Sources) > before
}

func (r *rewriter) graphsWithSchema() []store.ID {
	const name = plan.Var(4)
	each := graph{r.dictionary, plan.Scope{Kind: plan.InNamed, Graph: plan.Slot{Var: name}}}
	return r.cache.withSchema.get(struct{}{}, func() (graphs []store.ID) {
		for _, predicate := range each.schemaPredicates() {
			probe := each.probe([3]store.ID{store.Predicate: predicate}, nil, store.Subject)
			names := make([]store.ID, probe.To-probe.From)
			if len(names) > 0 {
				probe.Index.Read(probe.Free(plan.SetOf(name))[0].Number, probe.From, names)
			}
			graphs = append(graphs, sortedSet(names)...)
		}
		return slices.Clip(sortedSet(graphs))
	})
}
