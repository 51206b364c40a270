package results

import (
	"encoding/json"
	"errors"
)

type jsonDocument struct {
	Head struct {
		Variables []string `json:"vars"`
	} `json:"head"`
	Results struct {
		Bindings []map[string]describedTerm `json:"bindings"`
	} `json:"results"`
	Boolean *bool `json:"boolean"`
}

func readJSON(text string) (*Table, error) {
	var document jsonDocument
	if err := json.Unmarshal([]byte(text), &document); err != nil {
		return nil, locateJSONError(text, err)
	}
	solutions := document.Results.Bindings
	switch {
	case document.Boolean != nil:
		return &Table{Boolean: document.Boolean}, nil
	case solutions == nil:
		return nil, malformed(`the document has neither "boolean" nor "results" with "bindings"`)
	}
	b, err := newTableBuilder(document.Head.Variables, len(solutions))
	if err != nil {
		return nil, err
	}
	for _, solution := range solutions {
		b.addRow()
		for variable, described := range solution {
			if err := b.bind(variable, described); err != nil {
				return nil, err
			}
		}
	}
	return b.finish(), nil
}

// locateJSONError turns an offset, which is just past the fault, into a line and column.
func locateJSONError(text string, err error) error {
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		return at(text, max(0, int(e.Offset)-1), malformed("%v", e))
	}
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return at(text, max(0, int(e.Offset)-1), malformed("a JSON %s is not allowed here", e.Value))
	}
	return err
}
