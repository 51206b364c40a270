package bench

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/strata-sparql/strata/engine"
)

// The shapes of drawn queries.
const (
	shapeStar  = "star"
	shapeChain = "chain"
	shapeTree  = "tree"
	shapeCycle = "cycle"
)

// Shapes lists the shapes that Draw knows.
var Shapes = []string{shapeStar, shapeChain, shapeTree, shapeCycle}

// ErrNothingToDraw is the error of Draw on a graph without joins.
var ErrNothingToDraw = errors.New("no query could be drawn: the default graph has no two triples, outside its schema, that join in the shapes asked for")

// DefaultMaxRows is the largest answer of a drawn query unless another limit is given.
const DefaultMaxRows = 2_000_000

// DrawOptions say what workload to draw.
type DrawOptions struct {
	Queries int
	Seed    uint64
	// Shapes defaults to all, which take turns.
	Shapes []string
	// A query is drawn again if it has more than MaxRows rows, or is not counted within Timeout.
	MaxRows  uint64
	Timeout  time.Duration
	Progress func(engine.Progress)
}

// attemptsPerQuery bounds the walks for one query. When so many have failed, the
// graph is taken to have no more of that shape.
const attemptsPerQuery = 300

// Draw makes a workload by walking the default graph, so every query has an
// answer. The shapes that the graph runs out of give their turns to the others,
// and it returns fewer queries than asked for only when all have run out.
func Draw(ctx context.Context, db *engine.DB, o DrawOptions) (workload []Query, err error) {
	shapes := slices.Clone(o.Shapes)
	if len(shapes) == 0 {
		shapes = slices.Clone(Shapes)
	}
	for _, shape := range shapes {
		if !slices.Contains(Shapes, shape) {
			return nil, fmt.Errorf("%w: there is no shape %q; choose from %s", engine.ErrInvalidOption, shape, strings.Join(Shapes, ", "))
		}
	}
	if o.MaxRows == 0 {
		o.MaxRows = DefaultMaxRows
	}
	err = withSubject(db, o.Timeout, func(s subject) error {
		d := drawer{subject: s, graph: newGraph(s), options: o, seen: map[string]bool{}, drawn: map[string]int{}}
		for len(workload) < o.Queries && len(shapes) > 0 {
			if o.Progress != nil {
				o.Progress(engine.Progress{Phase: "drawing", Done: int64(len(workload)), Total: int64(o.Queries)})
			}
			query, found, err := d.next(ctx, shapes[0])
			if err != nil {
				return err
			}
			if found {
				workload, shapes = append(workload, query), append(shapes, shapes[0])
			}
			shapes = shapes[1:]
		}
		return nil
	})
	if err == nil && len(workload) == 0 {
		err = ErrNothingToDraw
	}
	return workload, err
}

type drawer struct {
	subject
	graph   *graph
	options DrawOptions
	seen    map[string]bool
	// drawn counts the queries of each shape.
	drawn map[string]int
}

func (d *drawer) next(ctx context.Context, shape string) (query Query, found bool, err error) {
	number := d.drawn[shape]
	// Each query has its own stream, so a count that runs out of time on a slower machine changes no other.
	random := rand.New(rand.NewPCG(d.options.Seed, uint64(number*len(Shapes)+slices.Index(Shapes, shape))))
	for attempt := 0; attempt < attemptsPerQuery && ctx.Err() == nil; attempt++ {
		w := walk{graph: d.graph, random: random}
		if !w.take(shape) {
			continue
		}
		query = Query{Name: fmt.Sprintf("%s-%03d", shape, number), Shape: shape}
		if query.Text, query.Kind = w.query(shape); d.seen[query.Text] {
			continue
		}
		d.seen[query.Text] = true
		// A store may hold an IRI that no query can spell.
		parsed, err := d.parse(ctx, query)
		if err != nil {
			continue
		}
		if rows, err := d.count(ctx, parsed, parsed.Root); err == nil && rows > 0 && rows <= d.options.MaxRows {
			query.Rows = &rows
			d.drawn[shape]++
			return query, true, nil
		}
	}
	return Query{}, false, ctx.Err()
}
