package jsontree

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
)

// AppendCanonical appends a value that Decode returned, in the canonical form of RFC 8785.
func AppendCanonical(dst []byte, value any) []byte {
	switch v := value.(type) {
	case string:
		return appendString(dst, v)
	case bool:
		return strconv.AppendBool(dst, v)
	case json.Number:
		number, _ := v.Float64()
		return AppendCanonical(dst, number)
	case float64:
		if v == 0 {
			return append(dst, '0')
		}
		text, _ := json.Marshal(v) // It writes numbers as ECMAScript does, and v is finite.
		return append(dst, text...)
	case []any:
		dst = append(dst, '[')
		for i, item := range v {
			dst = AppendCanonical(separate(dst, i), item)
		}
		return append(dst, ']')
	case map[string]any:
		dst = append(dst, '{')
		for i, key := range slices.SortedFunc(maps.Keys(v), compareUTF16) {
			dst = AppendCanonical(append(appendString(separate(dst, i), key), ':'), v[key])
		}
		return append(dst, '}')
	}
	return append(dst, "null"...)
}

func separate(dst []byte, index int) []byte {
	if index > 0 {
		return append(dst, ',')
	}
	return dst
}

func compareUTF16(a, b string) int {
	return slices.Compare(utf16.Encode([]rune(a)), utf16.Encode([]rune(b)))
}

func appendString(dst []byte, text string) []byte {
	dst = append(dst, '"')
	for _, c := range []byte(text) {
		if i := strings.IndexByte("\"\\\b\f\n\r\t", c); i >= 0 {
			dst = append(dst, '\\', `"\bfnrt`[i])
		} else if c < ' ' {
			dst = fmt.Appendf(dst, `\u%04x`, c)
		} else {
			dst = append(dst, c)
		}
	}
	return append(dst, '"')
}
