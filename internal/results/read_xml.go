package results

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/ianaindex"
)

type xmlDocument struct {
	XMLName   xml.Name `xml:"sparql"`
	Variables []struct {
		Name string `xml:"name,attr"`
	} `xml:"head>variable"`
	Results *struct {
		Solutions []struct {
			Bindings []xmlBinding `xml:"binding"`
		} `xml:"result"`
	} `xml:"results"`
	Boolean *string `xml:"boolean"`
}

type xmlBinding struct {
	Name  string `xml:"name,attr"`
	Terms []struct {
		XMLName  xml.Name
		Text     string    `xml:",chardata"`
		Datatype string    `xml:"datatype,attr"`
		Language string    `xml:"lang,attr"`
		Markup   *struct{} `xml:",any"`
	} `xml:",any"`
}

func readXML(r io.Reader) (*Table, error) {
	document, err := decodeXML(r)
	switch {
	case err != nil:
		return nil, err
	case document.Boolean != nil:
		return xmlBoolean(*document.Boolean)
	case document.Results == nil:
		return nil, malformed("the document has neither <boolean> nor <results>")
	}
	var variables []string
	for _, variable := range document.Variables {
		variables = append(variables, variable.Name)
	}
	b, err := newTableBuilder(variables, len(document.Results.Solutions))
	if err != nil {
		return nil, err
	}
	for _, solution := range document.Results.Solutions {
		b.addRow()
		for _, binding := range solution.Bindings {
			if err := binding.addTo(b); err != nil {
				return nil, err
			}
		}
	}
	return b.finish(), nil
}

func decodeXML(r io.Reader) (*xmlDocument, error) {
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = decodeCharset
	var document xmlDocument
	err := decoder.Decode(&document)
	if err == nil {
		err = expectEnd(decoder)
	}
	if err == nil {
		return &document, nil
	}
	fault := malformed("%v", err)
	if e, ok := errors.AsType[*xml.SyntaxError](err); ok {
		fault.Message = e.Msg
	} else if err == io.EOF {
		fault.Message = "there is no <sparql> element"
	}
	fault.Line, fault.Column = decoder.InputPos()
	return nil, fault
}

// expectEnd catches the message of a server that failed after it had begun to answer.
func expectEnd(decoder *xml.Decoder) error {
	for {
		token, err := decoder.Token()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		text, _ := token.(xml.CharData)
		if _, isElement := token.(xml.StartElement); isElement || strings.TrimSpace(string(text)) != "" {
			return errors.New("there is more after </sparql>")
		}
	}
}

func decodeCharset(name string, r io.Reader) (io.Reader, error) {
	if strings.HasPrefix(strings.ToUpper(name), "UTF-") {
		return r, nil // already decoded, by its byte-order mark
	}
	encoding, err := ianaindex.IANA.Encoding(name)
	if err != nil || encoding == nil {
		return nil, fmt.Errorf("the encoding %q is not supported", name)
	}
	return encoding.NewDecoder().Reader(r), nil
}

func xmlBoolean(text string) (*Table, error) {
	switch strings.TrimSpace(text) {
	case "true", "1":
		return &Table{Boolean: new(true)}, nil
	case "false", "0":
		return &Table{Boolean: new(false)}, nil
	}
	return nil, malformed("<boolean> holds %.60q; expected true or false", text)
}

func (binding xmlBinding) addTo(b *tableBuilder) error {
	if len(binding.Terms) != 1 || binding.Terms[0].Markup != nil {
		return malformed("in result %d, %.60q must hold one element, and that only text", len(b.Rows), binding.Name)
	}
	t := binding.Terms[0]
	if t.XMLName.Local != "literal" {
		t.Text = strings.Trim(t.Text, " \t\r\n")
	}
	return b.bind(binding.Name, describedTerm{Type: t.XMLName.Local, Value: &t.Text, Datatype: t.Datatype, Language: t.Language})
}
