package stats_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/stats"
)

// oracle computes the index from its definition, one triple at a time. Terms
// are their N-Triples text, and "_" matches anything.
type oracle struct {
	triples                                   map[triple]bool
	datatype                                  map[string]string
	classes                                   set
	stated, up, down, supers, domains, ranges edges
}

type (
	triple [3]string
	set    map[string]bool
	edges  map[string]set
)

const top = "<" + rdf.OWLThing + ">"

func (e edges) add(from, to string) {
	if e[from] == nil {
		e[from] = set{}
	}
	e[from][to] = true
}

func (e edges) reach(start set, steps int) set {
	reached := maps.Clone(start)
	for size := 0; steps > 0 && size < len(reached); steps-- {
		size = len(reached)
		for from := range maps.Clone(reached) {
			maps.Copy(reached, e[from])
		}
	}
	return reached
}

func (e edges) closure(start string) set { return e.reach(set{start: true}, math.MaxInt) }

func asClass(term string) string {
	if term == "<"+rdf.RDFSResource+">" {
		return top
	}
	return term
}

func newOracle(quads []rdf.Quad) *oracle {
	o := &oracle{map[triple]bool{}, map[string]string{}, set{top: true}, edges{}, edges{}, edges{}, edges{}, edges{}, edges{}}
	about := map[string]edges{rdf.RDFType: o.stated, rdf.RDFSDomain: o.domains, rdf.RDFSRange: o.ranges}
	for _, q := range quads {
		subject, object := q.Subject.String(), q.Object.String()
		o.triples[triple{subject, q.Predicate.String(), object}] = true
		switch predicate := q.Predicate.Value; {
		case q.Object.Kind == rdf.Literal:
			o.datatype[object] = "<" + q.Object.Datatype + ">"
		case predicate == rdf.RDFSSubPropertyOf:
			o.supers.add(subject, object)
		case predicate == rdf.RDFSSubClassOf:
			o.up.add(asClass(subject), asClass(object))
			o.classes[asClass(subject)], o.classes[asClass(object)] = true, true
		case about[predicate] != nil:
			about[predicate].add(subject, asClass(object))
			o.classes[asClass(object)] = true
		}
	}
	literal := "<" + rdf.RDFSLiteral + ">"
	usesLiteral := o.classes[literal]
	for _, datatype := range o.datatype {
		if o.classes[datatype] = true; usesLiteral {
			o.up.add(datatype, literal)
		}
	}
	delete(o.up, top)
	var roots []string
	for c := range o.classes {
		if c != top && !slices.ContainsFunc(slices.Collect(maps.Keys(o.up.closure(c))), func(a string) bool { return !o.up.closure(a)[c] }) {
			roots = append(roots, c)
		}
	}
	for _, root := range roots {
		o.up.add(root, top)
	}
	for c, parents := range o.up {
		for parent := range parents {
			o.down.add(parent, c)
		}
	}
	return o
}

func (o *oracle) types(term string) set {
	direct := set{top: true}
	maps.Copy(direct, o.stated[term])
	if o.classes[term] {
		direct[term] = true
	}
	if datatype, ok := o.datatype[term]; ok {
		direct[datatype] = true
	}
	return o.up.reach(direct, math.MaxInt)
}

func declared(e edges, predicate string) set {
	if len(e[predicate]) == 0 {
		return set{top: true}
	}
	return e[predicate]
}

// ends returns the classes that a term at one end of predicate p gives to the
// keys of its super-property q.
func (o *oracle) ends(s stats.Settings, e edges, term, p, q string) set {
	switch s.Algorithm {
	case stats.Stored:
		return declared(e, q)
	case stats.All:
		return o.types(term)
	}
	classes := maps.Clone(declared(e, p))
	above, below := o.up.reach(classes, s.Up), o.down.reach(classes, s.Down)
	for c := range o.types(term) {
		if above[c] || below[c] {
			classes[c] = true
		}
	}
	return classes
}

func (o *oracle) keys(s stats.Settings) map[triple]bool {
	excluded := func(c string) bool {
		return c != top && slices.ContainsFunc(s.Exclude, func(prefix string) bool { return strings.HasPrefix(c, "<"+prefix) })
	}
	keys := map[triple]bool{}
	for t := range o.triples {
		for q := range o.supers.closure(t[1]) {
			objects := o.ends(s, o.ranges, t[2], t[1], q)
			for subject := range o.ends(s, o.domains, t[0], t[1], q) {
				for object := range objects {
					if !excluded(subject) && !excluded(object) {
						keys[triple{subject, q, object}] = true
					}
				}
			}
		}
	}
	return keys
}

// keyTypes has a bit for each component kept, in the order of a dump's columns.
var keyTypes = []int{0b111, 0b001, 0b010, 0b100, 0b011, 0b101, 0b110}

func (t triple) keep(keyType int) triple {
	for i := range t {
		if keyType>>i&1 == 0 {
			t[i] = "_"
		}
	}
	return t
}

// counter returns the function that counts a key's distinct values of a key type.
func (o *oracle) counter() func(key triple, keyType int) int {
	var matches [][3]set
	triples := slices.Collect(maps.Keys(o.triples))
	for _, t := range triples {
		m := [3]set{o.types(t[0]), o.supers.closure(t[1]), o.types(t[2])}
		m[0]["_"], m[1]["_"], m[2]["_"] = true, true, true
		matches = append(matches, m)
	}
	return func(key triple, keyType int) int {
		distinct := map[triple]bool{}
		for i, m := range matches {
			if m[1][key[1]] && m[0][key[0]] && m[2][key[2]] {
				distinct[triples[i].keep(keyType)] = true
			}
		}
		return len(distinct)
	}
}

// dump returns the sorted lines of a dump, without its header.
func (o *oracle) dump(s stats.Settings, unbound bool) []string {
	count := o.counter()
	lines, seen := []string{}, map[triple]bool{}
	for key := range o.keys(s) {
		line := strings.Join(key[:], "\t")
		for _, keyType := range keyTypes {
			if !unbound {
				line += fmt.Sprint("\t", count(key, keyType))
			} else if k := key.keep(keyType); !seen[k] {
				seen[k] = true
				lines = append(lines, fmt.Sprintf("%s\t%d\t%d", strings.Join(k[:], "\t"), count(k, 0b111), count(k, keyType)))
			}
		}
		if !unbound {
			lines = append(lines, line)
		}
	}
	slices.Sort(lines)
	return lines
}
