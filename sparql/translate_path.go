package sparql

import (
	"github.com/strata-sparql/strata/grammar"
	"github.com/strata-sparql/strata/rdf"
)

// soleLink returns the iri or "a" of a path that has nothing else, if it is one.
func soleLink(path grammar.Node) grammar.Node {
	link := path.First().First().First()
	if link.Symbol() == grammar.NegatedSet || len(link.Text()) != len(path.Text()) {
		return grammar.Node{}
	}
	return link
}

// linkIRI translates an iri or "a".
func (t *translator) linkIRI(n grammar.Node) string {
	t.step()
	if n.Symbol() == grammar.A {
		return rdf.RDFType
	}
	return t.iri(n)
}

func (t *translator) path(n grammar.Node) Path {
	return foldChildren(n, t.pathSequence, func(left, right Path) Path { return &Alternative{left, right} })
}

func (t *translator) pathSequence(n grammar.Node) Path {
	return foldChildren(n, t.pathStep, func(first, second Path) Path { return &Sequence{first, second} })
}

func (t *translator) pathStep(n grammar.Node) Path {
	children := n.Children()
	inverse := children.Accept(grammar.CARET)
	var path Path
	switch primary := children.Next(); primary.Symbol() {
	case grammar.OPEN_PAREN:
		path = t.path(children.Next())
		children.Next()
	case grammar.NegatedSet:
		path = t.negatedSet(primary)
	default:
		path = Link(t.linkIRI(primary))
	}
	if sign := children.Next().Symbol(); sign != grammar.None {
		path = &Repeat{Path: path, Zero: sign != grammar.PLUS, Many: sign != grammar.QUESTION}
	}
	if inverse {
		return &Inverse{path}
	}
	return path
}

func (t *translator) negatedSet(n grammar.Node) Path {
	forward, backward := &NegatedSet{}, &NegatedSet{}
	for member := range n.Each(grammar.NegatedLink) {
		children, set := member.Children(), forward
		if children.Accept(grammar.CARET) {
			set = backward
		}
		set.Excluded = append(set.Excluded, Link(t.linkIRI(children.Next())))
	}
	switch {
	case backward.Excluded == nil:
		return forward
	case forward.Excluded == nil:
		return &Inverse{backward}
	}
	return &Alternative{forward, &Inverse{backward}}
}
