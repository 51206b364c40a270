package rdf

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/piprate/json-gold/ld"

	"github.com/strata-sparql/strata/rdf/internal/jsontree"
)

// This file turns expanded JSON-LD into quads. json-gold's own conversion takes
// quadratic time in a property's values, and silently drops what RDF cannot hold.
// Here a term that is rejected in a lenient read is the zero Term, and add leaves out its quads.

func (r *jsonReader) add(subject, predicate, object, graph Term) error {
	if subject.IsZero() || predicate.IsZero() || object.IsZero() {
		return nil
	}
	// json-gold makes the IRIs, so they are counted here and not by the arena.
	if r.yielded += int64(len(predicate.Value) + len(object.Value)); r.yielded > r.options.maxMade() {
		return r.options.overExpanded()
	}
	return r.out.add(Quad{subject, predicate, object, graph})
}

func (r *jsonReader) fresh() Term {
	r.nodes++
	return r.anonymous(r.nodes)
}

func (r *jsonReader) nodesOf(expanded any, graph Term) error {
	for _, item := range asArray(expanded) {
		if node, ok := item.(map[string]any); ok {
			if _, err := r.node(node, graph); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *jsonReader) identifier(value any) (Term, error) {
	id, _ := value.(string)
	if label, blank := strings.CutPrefix(id, "_:"); blank {
		return r.labelled(label), nil
	}
	iri, err := r.resolve(r.base, id)
	if err != nil {
		return Term{}, r.reject("%v", err)
	}
	return NewIRI(iri), nil
}

func (r *jsonReader) node(node map[string]any, graph Term) (subject Term, err error) {
	if id, named := node["@id"]; named {
		subject, err = r.identifier(id)
	} else {
		subject = r.fresh()
	}
	for _, key := range slices.Sorted(maps.Keys(node)) {
		if err == nil {
			err = r.entry(subject, key, node[key], graph)
		}
	}
	return subject, err
}

func (r *jsonReader) entry(subject Term, key string, value any, graph Term) error {
	switch {
	case key == "@type":
		for _, class := range asArray(value) {
			if err := r.property(subject, RDFType, map[string]any{"@id": class}, graph, false); err != nil {
				return err
			}
		}
	case key == "@reverse":
		properties, _ := value.(map[string]any)
		for _, property := range slices.Sorted(maps.Keys(properties)) {
			if err := r.property(subject, property, properties[property], graph, true); err != nil {
				return err
			}
		}
	case key == "@graph" && !subject.IsZero():
		return r.nodesOf(value, subject)
	case key == "@included":
		return r.nodesOf(value, graph)
	case !ld.IsKeyword(key):
		return r.property(subject, key, value, graph, false)
	}
	return nil
}

func (r *jsonReader) property(node Term, property string, values any, graph Term, reverse bool) error {
	predicate := NewIRI(property)
	if !isAbsolute(property) {
		predicate = Term{}
		if err := r.reject(`the property "%s" is not an absolute IRI`, excerpt(property)); err != nil {
			return err
		}
	}
	for _, value := range asArray(values) {
		subject := node
		object, err := r.object(value, graph)
		if reverse {
			subject, object = object, subject
		}
		if err == nil {
			err = r.add(subject, predicate, object, graph)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *jsonReader) object(value any, graph Term) (Term, error) {
	object, ok := value.(map[string]any)
	if !ok {
		return Term{}, nil // A null, which JSON-LD reads as no value.
	}
	if _, isValue := object["@value"]; isValue {
		return r.literal(object)
	}
	if items, isList := object["@list"]; isList {
		return r.list(asArray(items), graph)
	}
	return r.node(object, graph)
}

func (r *jsonReader) list(items []any, graph Term) (Term, error) {
	head := nilTerm
	for _, item := range slices.Backward(items) {
		cell := r.fresh()
		if err := r.property(cell, RDFFirst, item, graph, false); err != nil {
			return Term{}, err
		}
		if err := r.add(cell, restTerm, head, graph); err != nil {
			return Term{}, err
		}
		head = cell
	}
	return head, nil
}

func (r *jsonReader) literal(object map[string]any) (Term, error) {
	datatype, single := object["@type"].(string)
	typed := object["@type"] != nil
	if datatype == "@json" {
		return NewLiteral(string(jsontree.AppendCanonical(nil, object["@value"])), RDFNamespace+"JSON"), nil
	}
	if typed {
		var err error
		if datatype, err = r.resolve(r.base, datatype); err != nil || !single {
			return Term{}, r.reject("the datatype %.60q is not one absolute IRI", fmt.Sprint(object["@type"]))
		}
	}
	literal := nativeLiteral(object["@value"], datatype == XSDDouble)
	language, tagged := object["@language"].(string)
	switch {
	case literal.IsZero():
	case typed:
		literal.Datatype = datatype
	case tagged && !isLanguageTag(language):
		return Term{}, r.reject(`"%s" is not a language tag`, excerpt(language))
	case tagged:
		return NewLangString(literal.Value, language), nil
	}
	return literal, nil
}

// nativeLiteral follows section 8.6 of JSON-LD 1.1 Processing Algorithms, "Data Round Tripping".
func nativeLiteral(value any, double bool) Term {
	const smallestDouble = 1e21
	switch v := value.(type) {
	case string:
		return NewString(v)
	case bool:
		return NewLiteral(strconv.FormatBool(v), XSDBoolean)
	case json.Number:
		if number, _ := v.Float64(); double || math.Abs(number) >= smallestDouble {
			return nativeLiteral(number, true)
		}
		return NewLiteral(v.String(), XSDInteger)
	case float64:
		if double || v != math.Trunc(v) || math.Abs(v) >= smallestDouble {
			return NewLiteral(ld.GetCanonicalDouble(v), XSDDouble)
		}
		if v == 0 {
			v = 0 // Integers have no negative zero.
		}
		return NewLiteral(strconv.FormatFloat(v, 'f', 0, 64), XSDInteger)
	}
	return Term{}
}
