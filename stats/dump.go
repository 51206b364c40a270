package stats

import (
	"bufio"
	"context"
	"io"
	"strconv"

	"github.com/strata-sparql/strata/store"
	"github.com/strata-sparql/strata/typeinfer"
)

// Dump writes a header and then one tab-separated line for each key that the
// filter chooses, with terms in canonical N-Triples form.
func (x *Index) Dump(ctx context.Context, w io.Writer, snapshot *store.Snapshot, f Filter) error {
	if err := x.Check(); err != nil {
		return err
	}
	classes := map[typeinfer.Class]string{AnyClass: "_"}
	class := func(c typeinfer.Class) string {
		if classes[c] == "" {
			classes[c] = x.Schema().Term(snapshot, c).String()
		}
		return classes[c]
	}
	predicates := map[store.ID]string{AnyPredicate: "_"}

	out := bufio.NewWriterSize(w, 64<<10)
	line := []byte("subject\tpredicate\tobject\ttriples\ts\tp\to\tsp\tso\tpo\n")
	if f.Unbound {
		line = []byte("subject\tpredicate\tobject\ttriples\tdistinct\n")
	}
	if _, err := out.Write(line); err != nil {
		return err
	}
	for key, c := range x.Keys(f) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if predicates[key.Predicate] == "" {
			predicates[key.Predicate] = snapshot.Term(key.Predicate).String()
		}
		line = line[:0]
		for _, term := range [...]string{class(key.Subject), predicates[key.Predicate], class(key.Object)} {
			line = append(append(line, term...), '\t')
		}
		counters := []uint64{c.Triples, c.S, c.P, c.O, c.SP, c.SO, c.PO}
		if f.Unbound {
			counters = append(counters[:1], c.Distinct(key))
		}
		for _, n := range counters {
			line = append(strconv.AppendUint(line, n, 10), '\t')
		}
		line[len(line)-1] = '\n'
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}
