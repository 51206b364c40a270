package rdf

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"

	"github.com/piprate/json-gold/ld"

	"github.com/strata-sparql/strata/rdf/internal/chars"
	"github.com/strata-sparql/strata/rdf/internal/input"
	"github.com/strata-sparql/strata/rdf/internal/jsontree"
)

// jsonReader has json-gold expand a document, one top-level node at a time where
// the document's shape allows. That bounds the memory, and gives errors a place.
type jsonReader struct {
	termMaker
	options   *ReadOptions
	out       *batcher
	expansion *ld.JsonLdOptions
	nodes     int64
	yielded   int64

	text           string
	keywords       map[string]int
	hasRootContext bool
	// base is set if the IRIs that json-gold yields are still to be resolved.
	base string
	// offset is where the current top-level node begins.
	offset int
	// known is the position of knownOffset, from which later ones are counted.
	known       input.Position
	knownOffset int
}

func (d *document) readJSONLD(out *batcher) error {
	data, err := io.ReadAll(d.text)
	if err != nil {
		return d.options.named(err)
	}
	r := &jsonReader{options: d.options, out: out, text: frozen(data), expansion: ld.NewJsonLdOptions(d.options.Base)}
	r.blankPrefix, r.expansion.DocumentLoader = d.options.BlankPrefix, noRemoteContexts{}
	if i := chars.FirstInvalid(r.text); i >= 0 {
		return r.errorAt(i, input.InvalidByte(data[i]))
	}
	if len(bytes.Trim(data, " \t\r\n")) == 0 {
		return nil
	}
	root, err := jsontree.Parse(data, d.options.MaxDepth, tooDeep(d.options.MaxDepth))
	if err != nil {
		return r.explain(err)
	}
	return r.document(root)
}

type noRemoteContexts struct{}

// remoteContextError is the address of a context that a document wants fetched.
type remoteContextError string

func (e remoteContextError) Error() string {
	return fmt.Sprintf("the context <%s> is remote, and remote contexts are never fetched; put its content in the file", excerpt(string(e)))
}

func (noRemoteContexts) LoadDocument(address string) (*ld.RemoteDocument, error) {
	return nil, remoteContextError(address)
}

func (r *jsonReader) errorAt(offset int, message string) *SyntaxError {
	if offset < r.knownOffset {
		r.known, r.knownOffset = input.Position{}, 0
	}
	r.known, r.knownOffset = r.known.After(r.text[r.knownOffset:offset]), offset
	return syntaxError(r.options.Name, r.known, message)
}

func (r *jsonReader) explain(err error) *SyntaxError {
	if malformed, ok := errors.AsType[*jsontree.Error](err); ok {
		return r.errorAt(malformed.Offset, malformed.Message)
	}
	if remote, ok := errors.AsType[remoteContextError](err); ok {
		err = remote
	}
	return r.errorAt(r.offset, fmt.Sprintf("%.300s", err))
}

// reject reports a statement of the current node that RDF cannot hold.
func (r *jsonReader) reject(format string, arguments ...any) error {
	return r.options.reject(r.errorAt(r.offset, "in this object, "+fmt.Sprintf(format, arguments...)))
}

func (r *jsonReader) document(root jsontree.Value) error {
	if !root.IsObject() && !root.IsArray() {
		return r.errorAt(root.Offset, "a JSON-LD document is an object or an array")
	}
	r.keywords = countKeywords(r.text)
	context, nodes, split := splitRoot(root)
	if !split && r.keywords["@propagate"] > 0 {
		// Such a context means something else once it is taken out of its node.
		return r.topLevel(root, ld.NewContext(nil, r.expansion), true)
	}
	active, err := r.rootContext(context)
	switch {
	case err != nil:
		return err
	case split:
		return r.each(nodes, active)
	}
	return r.topLevel(root, active, true)
}

var keywordLike = regexp.MustCompile(`"@[A-Za-z]+"`)

// countKeywords counts the strings of a document that have the form of a keyword. Those that are none count as "".
func countKeywords(text string) map[string]int {
	counts := map[string]int{}
	for at := keywordLike.FindStringIndex(text); at != nil; at = keywordLike.FindStringIndex(text) {
		word := text[at[0]+1 : at[1]-1]
		if !ld.IsKeyword(word) {
			word = ""
		}
		counts[word]++
		text = text[at[1]:]
	}
	return counts
}

// splitRoot finds the root's context, and its array of nodes if it is nothing more than that.
func splitRoot(root jsontree.Value) (context *jsontree.Value, nodes jsontree.Value, split bool) {
	if root.IsArray() {
		return nil, root, true
	}
	others := false
	for member := range slices.Chunk(slices.Collect(root.Items()), 2) {
		switch key, _ := member[0].Decode(); {
		case key == "@context" && context == nil:
			context = &member[1]
		case key == "@graph" && !split && member[1].IsArray():
			nodes, split = member[1], true
		default:
			others = true
		}
	}
	return context, nodes, split && !others
}

func (r *jsonReader) rootContext(context *jsontree.Value) (*ld.Context, error) {
	active, nested := ld.NewContext(nil, r.expansion), r.keywords["@context"]
	if context != nil {
		r.offset, r.hasRootContext = context.Offset, true
		local, err := context.Decode()
		if err == nil {
			active, err = guarded(func() (*ld.Context, error) { return active.Parse(local) })
		}
		if err != nil {
			return nil, r.explain(err)
		}
		r.declare(local)
		nested--
	}
	// json-gold resolves IRIs as URLs, which percent-encodes them and drops an
	// empty fragment. Where one base holds throughout, it is applied here instead.
	if nested == 0 && r.keywords[""] == 0 && isAbsolute(active.Values.Base) {
		r.base, active.Values.Base = active.Values.Base, ""
	}
	return active, nil
}

func (r *jsonReader) each(array jsontree.Value, active *ld.Context) error {
	for item := range array.Items() {
		if err := r.topLevel(item, active, false); err != nil {
			return err
		}
	}
	return nil
}

func (r *jsonReader) topLevel(v jsontree.Value, active *ld.Context, isRoot bool) error {
	if err := r.out.ctx.Err(); err != nil {
		return err
	}
	if int64(v.Tokens())*quadSize > r.options.maxMade() {
		return r.options.overExpanded()
	}
	r.offset = v.Offset
	element, err := v.Decode()
	object, _ := element.(map[string]any)
	if isRoot && r.hasRootContext {
		delete(object, "@context")
	}
	var expanded any
	if err == nil {
		expanded, err = guarded(func() (any, error) {
			return ld.NewJsonLdApi().Expand(active, "", element, r.expansion, false, nil)
		})
	}
	if err != nil {
		return r.options.reject(r.explain(err))
	}
	r.declare(object["@context"])
	node, _ := expanded.(map[string]any)
	if graph, found := node["@graph"]; found && isRoot && len(node) == 1 {
		expanded = graph
	}
	if len(node) == 0 && len(object) > 0 && len(r.keywords) == 0 {
		return r.errorAt(v.Offset, `this JSON has no "@context" and no IRIs, so it holds no RDF`)
	}
	return r.nodesOf(expanded, Term{})
}

// guarded turns the panics that json-gold has on some malformed documents into errors.
func guarded[T any](call func() (T, error)) (result T, err error) {
	defer func() {
		if recover() != nil {
			err = errors.New("this is not valid JSON-LD: a keyword or a term has a value of the wrong type")
		}
	}()
	return call()
}

// declare reports the terms of a context that are prefixes.
func (r *jsonReader) declare(context any) {
	for _, part := range asArray(context) {
		terms, _ := part.(map[string]any)
		for _, name := range slices.Sorted(maps.Keys(terms)) {
			if iri, ok := terms[name].(string); ok && !ld.IsKeyword(name) && isAbsolute(iri) && endsInDelimiter(iri) {
				r.options.declare(name, iri)
			}
		}
	}
}

func asArray(value any) []any {
	if array, ok := value.([]any); ok || value == nil {
		return array
	}
	return []any{value}
}
