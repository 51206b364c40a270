package results

import (
	"slices"
	"strings"

	"github.com/strata-sparql/strata/rdf"
)

// csvScanner is here because encoding/csv drops blank lines, which are rows, and
// changes the line ends within a quoted field.
type csvScanner struct {
	text   string
	offset int
}

func readCSV(text string) (*Table, error) {
	s := csvScanner{text: text}
	header, err := s.record()
	if err != nil {
		return nil, err
	}
	table := &Table{Variables: withoutLoneEmptyField(header, 0)}
	if i := slices.Index(table.Variables, ""); i >= 0 {
		return nil, at(text, 0, malformed("variable %d has no name", i+1))
	}
	for s.offset < len(text) {
		start := s.offset
		fields, err := s.record()
		if err != nil {
			return nil, err
		}
		if fields = withoutLoneEmptyField(fields, len(table.Variables)); len(fields) != len(table.Variables) {
			return nil, at(text, start, wrongFieldCount(len(fields), len(table.Variables)))
		}
		row := make([]rdf.Term, len(fields))
		for i, field := range fields {
			if label, isBlank := strings.CutPrefix(field, "_:"); isBlank {
				row[i] = rdf.NewBlank(label)
			} else if field != "" {
				row[i] = rdf.NewString(field)
			}
		}
		table.Rows = append(table.Rows, row)
	}
	return table, nil
}

// withoutLoneEmptyField reads a blank line as no fields where none are expected.
func withoutLoneEmptyField(fields []string, expected int) []string {
	if expected == 0 && len(fields) == 1 && fields[0] == "" {
		return nil
	}
	return fields
}

func wrongFieldCount(got, want int) *rdf.SyntaxError {
	return malformed("expected %d fields, one for each variable, and found %d", want, got)
}

func (s *csvScanner) accept(prefix string) bool {
	found := strings.HasPrefix(s.text[s.offset:], prefix)
	if found {
		s.offset += len(prefix)
	}
	return found
}

func (s *csvScanner) record() (fields []string, err error) {
	for {
		field, err := s.field()
		if err != nil {
			return nil, err
		}
		fields = append(fields, field)
		if s.offset == len(s.text) || s.accept("\r\n") || s.accept("\n") || s.accept("\r") {
			return fields, nil
		}
		if !s.accept(",") {
			return nil, at(s.text, s.offset, malformed("a field with a quote must be quoted as a whole, and the quote doubled"))
		}
	}
}

func (s *csvScanner) field() (string, error) {
	start := s.offset
	if !s.accept(`"`) {
		s.offset += needsQuotes.index(s.text[start:])
		return s.text[start:s.offset], nil
	}
	for {
		n := strings.IndexByte(s.text[s.offset:], '"')
		if n < 0 {
			return "", at(s.text, start, malformed("this quoted field never ends"))
		}
		if s.offset += n + 1; !s.accept(`"`) {
			return strings.ReplaceAll(s.text[start+1:s.offset-1], `""`, `"`), nil
		}
	}
}
