// Package xmlscan reads an XML 1.0 document with namespaces as a stream of tokens.
//
// It exists because encoding/xml lacks what RDF/XML files rely on: it does not
// read entity declarations, cannot limit their expansion, does not normalize
// attribute values, and drops the prefixes that XML literals must keep.
//
// It never reads an external entity or DTD.
package xmlscan
