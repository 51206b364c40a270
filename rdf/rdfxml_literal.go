package rdf

import (
	"cmp"
	"slices"

	"github.com/strata-sparql/strata/rdf/internal/xmlscan"
)

// xmlLiteral returns the content of the current element as Exclusive Canonical XML with comments.
func (r *xmlReader) xmlLiteral() (Term, error) {
	c := canonicalXML{rendered: map[string]string{"xml": xmlscan.XMLNamespace}}
	for depth := r.xml.Depth(); ; {
		if err := r.next(); err != nil {
			return Term{}, err
		}
		if r.xml.Depth() < depth {
			return NewLiteral(string(c.out), RDFNamespace+"XMLLiteral"), nil
		}
		c.write(&r.xml.Token)
	}
}

type canonicalXML struct {
	out []byte
	// rendered holds the namespaces that the output has in force, and shadowed
	// what each open element's declarations replaced.
	rendered map[string]string
	shadowed [][]xmlscan.Binding
}

func (c *canonicalXML) write(t *xmlscan.Token) {
	switch t.Kind {
	case xmlscan.Start:
		c.startTag(t)
	case xmlscan.End:
		c.out = append(c.out, "</"+t.Name.String()+">"...)
		last := len(c.shadowed) - 1
		for _, b := range c.shadowed[last] {
			c.rendered[b.Prefix] = b.Space
		}
		c.shadowed = c.shadowed[:last]
	case xmlscan.Text:
		c.out = append(c.out, xmlTextEscaper.Replace(t.Text)...)
	case xmlscan.Comment:
		c.out = append(c.out, "<!--"+t.Text+"-->"...)
	case xmlscan.Instruction:
		c.out = append(c.out, "<?"+t.Text+"?>"...)
	}
}

// startTag declares just the namespaces that the tag uses and the output lacks.
func (c *canonicalXML) startTag(t *xmlscan.Token) {
	used := []xmlscan.Name{t.Name}
	for _, a := range t.Attributes {
		if a.Prefix != "" {
			used = append(used, a.Name)
		}
	}
	slices.SortFunc(used, func(a, b xmlscan.Name) int { return cmp.Compare(a.Prefix, b.Prefix) })
	c.out = append(c.out, "<"+t.Name.String()...)
	var shadowed []xmlscan.Binding
	for _, n := range used {
		if c.rendered[n.Prefix] == n.Space {
			continue
		}
		shadowed = append(shadowed, xmlscan.Binding{Prefix: n.Prefix, Space: c.rendered[n.Prefix]})
		c.rendered[n.Prefix] = n.Space
		if n.Prefix == "" {
			c.out = appendAttribute(c.out, "xmlns", n.Space)
		} else {
			c.out = appendAttribute(c.out, "xmlns:"+n.Prefix, n.Space)
		}
	}
	c.shadowed = append(c.shadowed, shadowed)
	slices.SortFunc(t.Attributes, func(a, b xmlscan.Attribute) int {
		return cmp.Or(cmp.Compare(a.Space, b.Space), cmp.Compare(a.Local, b.Local))
	})
	for _, a := range t.Attributes {
		c.out = appendAttribute(c.out, a.String(), a.Value)
	}
	c.out = append(c.out, '>')
}
