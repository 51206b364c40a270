package rdf

import (
	"cmp"
	"slices"
	"strings"
)

// shortNames are the prefixes that a writer uses, longest namespace first.
type shortNames []declaration

// newShortNames keeps the prefixes that are valid in Turtle and that usable accepts.
func newShortNames(prefixes map[string]string, usable func(declaration) bool) shortNames {
	var names shortNames
	for name, namespace := range prefixes {
		d := declaration{name, namespace}
		if prefixEnd(name, 0) == len(name) && isAbsolute(namespace) && unescapedInIRI.Skip(namespace, 0) == len(namespace) && usable(d) {
			names = append(names, d)
		}
	}
	slices.SortFunc(names, func(a, b declaration) int {
		return cmp.Or(cmp.Compare(len(b.namespace), len(a.namespace)), cmp.Compare(a.name, b.name))
	})
	return names
}

func (s shortNames) byName() []declaration {
	return slices.SortedFunc(slices.Values(s), func(a, b declaration) int { return cmp.Compare(a.name, b.name) })
}

// appendShort appends iri as prefix:local, if some prefix leaves a local part that is valid.
func (s shortNames) appendShort(dst []byte, iri string, valid func(local string) bool) ([]byte, bool) {
	for _, d := range s {
		if local, found := strings.CutPrefix(iri, d.namespace); found && valid(local) {
			return append(append(append(dst, d.name...), ':'), local...), true
		}
	}
	return dst, false
}
