package rdf

import (
	"context"
	"errors"
)

func (d *document) readRDFXML(context.Context, func([]Quad) error) error {
	return d.options.named(errors.New("reading RDF/XML is not implemented"))
}

func (d *document) readJSONLD(context.Context, func([]Quad) error) error {
	return d.options.named(errors.New("reading JSON-LD is not implemented"))
}
