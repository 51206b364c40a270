package results

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/strata-sparql/strata/rdf"
)

// Table is a whole answer.
type Table struct {
	Variables []string
	// Rows have one term for each variable, the zero Term where it is unbound.
	Rows [][]rdf.Term
	// Boolean is set for the answer of an ASK, which has no rows.
	Boolean *bool
}

// ErrTooLarge is the error of a document with more than 2^25 cells, unbound ones
// included. An unbound cell takes no room in JSON or XML, so a small document
// could otherwise stand for an enormous Table.
var ErrTooLarge = errors.New("the result has too many rows and variables to hold in memory")

const maxCells = 1 << 25

// Read reads a whole document. The error for a malformed one is an
// *rdf.SyntaxError. Blank nodes keep their labels.
//
// CSV does not say what its fields are: an empty one is read as unbound, one that
// starts with "_:" as a blank node, and any other as a string.
func Read(r io.Reader, f Format) (*Table, error) {
	if f == Terminal {
		return nil, errors.New("a table for a terminal cannot be read back; use json, xml, csv or tsv")
	}
	if f.MediaType() == "" {
		return nil, unknownFormat(f)
	}
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	table, err := parse(data, f)
	if syntax, ok := errors.AsType[*rdf.SyntaxError](err); ok {
		syntax.Source = strings.ToUpper(string(f)) + " results"
	}
	return table, err
}

func parse(data []byte, f Format) (*Table, error) {
	text, err := rdf.DecodeText("", data)
	switch {
	case f == XML && err != nil:
		// The document may declare another encoding.
		return readXML(bytes.NewReader(data))
	case f == XML:
		return readXML(strings.NewReader(text))
	case err != nil:
		return nil, err
	case f == JSON:
		return readJSON(text)
	}
	if line := strings.TrimRight(text, "\r\n"); line == "true" || line == "false" {
		return &Table{Boolean: new(line == "true")}, nil
	}
	if text == "" {
		return nil, malformed("the document is empty; expected a line of variables")
	}
	if f == CSV {
		return readCSV(text)
	}
	return readTSV(text)
}

func malformed(format string, arguments ...any) *rdf.SyntaxError {
	return &rdf.SyntaxError{Message: fmt.Sprintf(format, arguments...)}
}

// at places an error at a byte offset of text.
func at(text string, offset int, err *rdf.SyntaxError) *rdf.SyntaxError {
	before := text[:offset]
	err.Line = strings.Count(before, "\n") + 1
	err.Column = utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
	return err
}

// tableBuilder fills a Table from formats that name the variable of each term.
type tableBuilder struct {
	Table
	columns map[string]int
}

func newTableBuilder(variables []string, rows int) (*tableBuilder, error) {
	if len(variables) > 0 && rows > maxCells/len(variables) {
		return nil, ErrTooLarge
	}
	b := &tableBuilder{Table: Table{Variables: variables}, columns: make(map[string]int, len(variables))}
	for i, variable := range variables {
		if variable == "" {
			return nil, malformed("variable %d of the head has no name", i+1)
		}
		if _, repeated := b.columns[variable]; !repeated {
			b.columns[variable] = i
		}
	}
	return b, nil
}

func (b *tableBuilder) addRow() { b.Rows = append(b.Rows, make([]rdf.Term, len(b.Variables))) }

// describedTerm is a term as JSON and XML describe it.
type describedTerm struct {
	Type     string  `json:"type"`
	Value    *string `json:"value"`
	Datatype string  `json:"datatype"`
	Language string  `json:"xml:lang"`
}

// bind sets a variable in the last row.
func (b *tableBuilder) bind(variable string, d describedTerm) error {
	row := b.Rows[len(b.Rows)-1]
	column, declared := b.columns[variable]
	term, problem := d.term()
	switch {
	case !declared:
		problem = "is not among the variables of the head"
	case problem == "" && !row[column].IsZero() && row[column] != term:
		problem = "is bound to two terms"
	case problem == "":
		row[column] = term
		return nil
	}
	return malformed("in result %d, %.60q %s", len(b.Rows), variable, problem)
}

func (d describedTerm) term() (_ rdf.Term, problem string) {
	switch {
	case d.Value == nil:
		return rdf.Term{}, "has no value"
	case d.Type == "uri":
		return rdf.NewIRI(*d.Value), ""
	case d.Type == "bnode":
		return rdf.NewBlank(*d.Value), ""
	// Virtuoso still writes the "typed-literal" of a draft from 2007.
	case d.Type != "literal" && d.Type != "typed-literal":
		return rdf.Term{}, fmt.Sprintf("has the type %.60q; expected uri, literal or bnode", d.Type)
	case d.Language == "" && d.Datatype == "":
		return rdf.NewString(*d.Value), ""
	case d.Language == "":
		return rdf.NewLiteral(*d.Value, d.Datatype), ""
	case d.Datatype != "" && d.Datatype != rdf.RDFLangString:
		return rdf.Term{}, "has both a language and a datatype"
	case !languageTag.MatchString(d.Language):
		return rdf.Term{}, fmt.Sprintf("has the malformed language tag %.60q", d.Language)
	}
	return rdf.NewLangString(*d.Value, d.Language), ""
}

// finish fills the later columns of a variable that the head lists twice.
func (b *tableBuilder) finish() *Table {
	for i, variable := range b.Variables {
		if first := b.columns[variable]; first != i {
			for _, row := range b.Rows {
				row[i] = row[first]
			}
		}
	}
	return &b.Table
}

var languageTag = regexp.MustCompile(`^[a-zA-Z]+(?:-[a-zA-Z0-9]+)*$`)
