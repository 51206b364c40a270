// Package jsontree decodes JSON piece by piece, and knows where each piece is.
// Unlike encoding/json, which checks the syntax for it, it refuses to lose
// data: a repeated key, half a surrogate pair and a long integer's last digits.
package jsontree

import (
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/strata-sparql/strata/rdf/internal/chars"
)

// Error is a fault at an offset of the document.
type Error struct {
	Offset  int
	Message string
}

func (e *Error) Error() string { return e.Message }

// Value is a value in a valid document, not yet decoded.
type Value struct {
	text string
	// Offset is where the value begins in the document.
	Offset int
}

var space = chars.NewSet(chars.IsSpace)

// Parse checks a document, which must not change afterwards, and returns its
// value. Its errors are of type *Error;
// tooDeep is the message for nesting beyond maxDepth.
func Parse(document []byte, maxDepth int, tooDeep string) (Value, error) {
	text := unsafe.String(unsafe.SliceData(document), len(document))
	root := Value{text, space.Skip(text, 0)}
	if e := root.measure(maxDepth); e.tooDeep {
		return Value{}, &Error{e.end, tooDeep}
	}
	if json.Valid(document) {
		return root, nil
	}
	err := json.Unmarshal(document, new(json.RawMessage))
	offset := len(text)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok && !strings.Contains(err.Error(), "unexpected end") {
		offset = max(0, int(syntax.Offset)-1)
	}
	return Value{}, &Error{offset, "malformed JSON: " + err.Error()}
}

// IsObject reports whether v is an object.
func (v Value) IsObject() bool { return v.text[v.Offset] == '{' }

// IsArray reports whether v is an array.
func (v Value) IsArray() bool { return v.text[v.Offset] == '[' }

var (
	inScalar = chars.NewSet(func(c byte) bool { return !chars.IsSpace(c) && strings.IndexByte(`,:[]{}"`, c) < 0 })
	inString = chars.NewSet(func(c byte) bool { return c != '"' && c != '\\' })
	between  = chars.NewSet(func(c byte) bool { return chars.IsSpace(c) || c == ',' || c == ':' })
)

// Tokens returns the number of scalars, keys and brackets in v.
func (v Value) Tokens() int { return v.measure(len(v.text)).tokens }

func (v Value) end() int { return v.measure(len(v.text)).end }

type extent struct {
	end, tokens int
	tooDeep     bool
}

// measure walks to the end of v, which need not be valid, or to where it nests too deep.
func (v Value) measure(maxDepth int) extent {
	tokens := 0
	for i, depth := v.Offset, 0; i < len(v.text); i = between.Skip(v.text, i) {
		tokens++
		switch v.text[i] {
		case '{', '[':
			if depth++; depth > maxDepth {
				return extent{i, tokens, true}
			}
			i++
		case '}', ']':
			i, depth = i+1, depth-1
		case '"':
			for i = inString.Skip(v.text, i+1); i < len(v.text) && v.text[i] == '\\'; {
				i = inString.Skip(v.text, min(i+2, len(v.text)))
			}
			i = min(i+1, len(v.text))
		default:
			i = inScalar.Skip(v.text, i+1)
		}
		if depth <= 0 {
			return extent{i, tokens, false}
		}
	}
	return extent{len(v.text), tokens, false}
}

// Items returns the items of an array, or the keys and values of an object in turn.
func (v Value) Items() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for item, more := v.itemAt(v.Offset + 1); more && yield(item); {
			item, more = v.itemAt(item.end())
		}
	}
}

// itemAt returns the first value from an offset on, or else the closing bracket.
func (v Value) itemAt(offset int) (item Value, found bool) {
	offset = between.Skip(v.text, offset)
	return Value{v.text, offset}, v.text[offset] != '}' && v.text[offset] != ']'
}

// Decode returns v as encoding/json would, except that an integer too long for a
// float64 is a json.Number. Its errors are of type *Error.
func (v Value) Decode() (any, error) {
	decoded, _, err := v.decode()
	return decoded, err
}

func (v Value) decode() (decoded any, end int, err error) {
	switch {
	case v.IsObject():
		return v.decodeObject()
	case v.IsArray():
		return v.decodeArray()
	}
	end = v.end()
	switch raw := v.text[v.Offset:end]; raw[0] {
	case '"':
		decoded, err = v.decodeString(raw)
	case 't', 'f':
		decoded = raw == "true"
	case 'n':
	default:
		decoded, err = v.decodeNumber(raw)
	}
	return decoded, end, err
}

func (v Value) decodeObject() (any, int, error) {
	object := map[string]any{}
	item, more := v.itemAt(v.Offset + 1)
	for more {
		decoded, end, err := item.decode()
		if err != nil {
			return nil, 0, err
		}
		key := decoded.(string)
		if _, repeated := object[key]; repeated {
			return nil, 0, &Error{item.Offset, fmt.Sprintf("the key %.60q is given twice; put its values in one array", key)}
		}
		item, _ = v.itemAt(end)
		if object[key], end, err = item.decode(); err != nil {
			return nil, 0, err
		}
		item, more = v.itemAt(end)
	}
	return object, item.Offset + 1, nil
}

func (v Value) decodeArray() (any, int, error) {
	array := []any{}
	item, more := v.itemAt(v.Offset + 1)
	for more {
		decoded, end, err := item.decode()
		if err != nil {
			return nil, 0, err
		}
		array = append(array, decoded)
		item, more = v.itemAt(end)
	}
	return array, item.Offset + 1, nil
}

func (v Value) decodeString(raw string) (decoded string, err error) {
	if strings.IndexByte(raw, '\\') < 0 {
		return raw[1 : len(raw)-1], nil
	}
	const replacement = string(utf8.RuneError)
	err = json.Unmarshal([]byte(raw), &decoded)
	if n := strings.Count(decoded, replacement); err != nil || n > 0 && n > strings.Count(raw, replacement)+strings.Count(strings.ToLower(raw), `\ufffd`) {
		return "", &Error{v.Offset, "an escape in this string is not a Unicode character"}
	}
	return decoded, nil
}

func (v Value) decodeNumber(raw string) (any, error) {
	const exactDigits = 15
	number, err := strconv.ParseFloat(raw, 64)
	switch {
	case err != nil:
		return nil, &Error{v.Offset, "this number is too large for JSON-LD; write it as a typed string"}
	case len(raw) > exactDigits && !strings.ContainsAny(raw, ".eE"):
		return json.Number(raw), nil
	}
	return number, nil
}
