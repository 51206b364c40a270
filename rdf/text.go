package rdf

import (
	"bytes"
	"io"

	"github.com/strata-sparql/strata/rdf/internal/chars"
	"github.com/strata-sparql/strata/rdf/internal/input"
)

// DecodeText returns the text of a file, such as a query, that was saved as
// UTF-8, UTF-16 or UTF-32, without its byte-order mark. Bytes in any other
// encoding give a [*SyntaxError] whose Source is name.
func DecodeText(name string, data []byte) (string, error) {
	decoded, _ := input.Unicode(input.Buffer(bytes.NewReader(data)))
	all, err := io.ReadAll(decoded)
	if err != nil {
		return "", err
	}
	text := string(all)
	if i := chars.FirstInvalid(text); i >= 0 {
		return "", syntaxError(name, input.Position{}.After(text[:i]), input.InvalidByte(text[i]))
	}
	return text, nil
}
