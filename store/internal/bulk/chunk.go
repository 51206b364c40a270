package bulk

import (
	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/store/internal/table"
)

const (
	tupleSize       = 16
	firstPageTuples = 64
	pageTuples      = 16 << 10
)

// part is some of the input, whose terms have numbers of its own.
type part interface {
	// terms returns a cursor on the part's terms, through which it learns their ids.
	terms() termCursor
	// quads calls visit with the part's quads as final ids, and may be called again.
	// The slice is valid during the visit, which may change it.
	quads(visit func([]table.Tuple) error) error
}

// chunk is a part in memory.
type chunk struct {
	set   *termSet
	pages [][]table.Tuple
	count int64
	order []uint32 // the numbers in term order
	ids   []uint32 // by number
}

func newChunk(g *groups) *chunk {
	return &chunk{set: newTermSet(g), pages: [][]table.Tuple{make([]table.Tuple, 0, firstPageTuples)}}
}

func (c *chunk) size() int64 { return c.set.size + c.count*tupleSize }

// add takes up to quadsPerStep quads, and returns how many are in a named graph.
func (c *chunk) add(quads []rdf.Quad) (named int64) {
	var objects [quadsPerStep]termKey
	for i := range quads {
		objects[i] = c.set.keyOf(&quads[i].Object)
	}
	c.set.prefetch(objects[:len(quads)])
	page := c.pages[len(c.pages)-1]
	previous := new(rdf.Quad)
	var t table.Tuple
	for i := range quads {
		q := &quads[i]
		// Files mostly keep a subject's triples together, and a graph's.
		if !sameNode(&q.Subject, &previous.Subject) {
			t[subject] = c.set.add(&q.Subject)
		}
		if !sameNode(&q.Predicate, &previous.Predicate) {
			t[predicate] = c.set.add(&q.Predicate)
		}
		t[object] = c.set.addKeyed(&q.Object, objects[i])
		if q.Graph.Kind == rdf.None {
			t[graph] = 0
		} else if named++; !sameNode(&q.Graph, &previous.Graph) {
			t[graph] = c.set.add(&q.Graph)
		}
		if len(page) == cap(page) {
			c.pages[len(c.pages)-1] = page
			page = make([]table.Tuple, 0, min(2*cap(page), pageTuples))
			c.pages = append(c.pages, page)
		}
		page, previous = append(page, t), q
	}
	c.pages[len(c.pages)-1] = page
	c.count += int64(len(quads))
	return named
}

func sameNode(a, b *rdf.Term) bool { return a.Kind == b.Kind && a.Value == b.Value }

func (c *chunk) sort() { c.order = c.set.sorted() }

func (c *chunk) terms() termCursor {
	c.ids = make([]uint32, len(c.order)+1)
	return &chunkCursor{chunk: c}
}

func (c *chunk) quads(visit func([]table.Tuple) error) error {
	buffer := make([]table.Tuple, min(c.count, pageTuples))
	for _, page := range c.pages {
		if err := visit(renumber(buffer, page, c.ids)); err != nil {
			return err
		}
	}
	return nil
}

// renumber writes tuples, with each number replaced by its id, to the start of out.
func renumber(out, tuples []table.Tuple, ids []uint32) []table.Tuple {
	out = out[:len(tuples)]
	for i := range tuples {
		t, o := &tuples[i], &out[i]
		o[0], o[1], o[2], o[3] = ids[t[0]], ids[t[1]], ids[t[2]], ids[t[3]]
	}
	return out
}

type chunkCursor struct {
	*chunk
	at int
}

func (c *chunkCursor) next() (group uint32, value []byte, ok bool) {
	if c.at == len(c.order) {
		return 0, nil, false
	}
	if c.at%quadsPerStep == 0 {
		c.set.prefetchValues(c.order[c.at:min(c.at+quadsPerStep, len(c.order))])
	}
	number := c.order[c.at]
	c.at++
	return c.set.entries[number].group, c.set.value(number), true
}

func (c *chunkCursor) assign(id uint32) { c.ids[c.order[c.at-1]] = id }

func (c *chunkCursor) close() error {
	c.set, c.order = nil, nil
	return nil
}
