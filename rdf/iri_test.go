package rdf_test

import (
	"testing"

	"github.com/strata-sparql/strata/rdf"
)

func TestResolveIRI(t *testing.T) {
	for _, c := range []struct{ base, reference, want string }{
		{"http://e/a/b?q#f", "", "http://e/a/b?q"},
		{"http://e/a/b?q", "#", "http://e/a/b?q#"},
		{"http://e/a/b?q", "?", "http://e/a/b?"},
		{"http://e/a/b", "../../é/./x/..", "http://e/é/"},
		{"http://e/a//b", "c", "http://e/a//c"},
		{"http://e", "c", "http://e/c"},
		{"http://e/a", "//f/./g", "http://f/g"},
		{"file:///a/b.ttl", "/c", "file:///c"},
		{"urn:a:b", "../c", "urn:c"},
		{"", "HTTP://e/a/../b", "HTTP://e/a/../b"},
		{"", "a", ""},
		{"relative/", "a", ""},
	} {
		if got, err := rdf.ResolveIRI(c.base, c.reference); got != c.want || (err != nil) != (c.want == "") {
			t.Errorf("<%s> against <%s>: got %q, %v; want %q", c.reference, c.base, got, err, c.want)
		}
	}
}
