package server

import (
	"net/http"
	"strings"
	"testing"
)

func putting(target, contentType, body string) call {
	return call{http.MethodPut, target, body, []string{"Content-Type", contentType}}
}

func TestGraphStoreRefusalsChangeNothing(t *testing.T) {
	s := newSite(t).writable().serve(people)
	const first, triple = "/store?graph=http://example.org/first", "<a:s> <a:p> <a:o> .\n"
	before := s.do(getting("/store")).want(http.StatusOK, "<http://example.org/second> .").body

	s.do(putting(first, "text/turtle", triple+"<a:s> <a:p> .")).want(http.StatusBadRequest, "request:2:13")
	s.do(putting(first, "application/n-quads", "<a:s> <a:p> <a:o> <a:g> .")).want(http.StatusBadRequest, "<a:g>")
	s.do(putting(first, formType, triple)).want(http.StatusUnsupportedMediaType, "text/turtle")
	s.do(putting(first, "multipart/form-data; boundary=b", "--b--\r\n")).want(http.StatusBadRequest, "no file")
	s.do(putting(first+"&default", "text/turtle", triple)).want(http.StatusBadRequest, "more than one")
	s.do(putting("/store?graph=", "text/turtle", triple)).want(http.StatusBadRequest, "?default")
	s.do(putting("/store?graph=relative", "text/turtle", triple)).want(http.StatusBadRequest, "absolute")
	s.do(putting("/store?graph=a:b%3E%20c", "text/turtle", triple)).want(http.StatusBadRequest, "absolute")
	s.do(putting("/store", "text/turtle", triple)).want(http.StatusBadRequest, "?graph=")
	s.do(call{method: http.MethodDelete, target: "/store"}).want(http.StatusBadRequest, "?graph=")
	s.do(call{method: http.MethodDelete, target: "/store/none"}).want(http.StatusNotFound)
	s.do(getting("/store", "Accept", "text/turtle")).want(http.StatusNotAcceptable, "application/n-quads")

	if after := s.do(getting("/store")).body; after != before {
		t.Errorf("the store went from\n%s\nto\n%s", before, after)
	}
}

func TestGraphStoreKeepsEmptyGraphsAndSeparatesBlankNodes(t *testing.T) {
	s := newSite(t).writable().serve("")
	s.do(putting("/store/g", "text/turtle", "")).want(http.StatusCreated)
	if quads := s.do(getting("/store/g")).want(http.StatusOK).quads(); len(quads) != 0 {
		t.Errorf("got %v", quads)
	}
	for range 2 {
		s.do(posting("/store/g", "text/turtle", "_:b <#p> 1 .")).want(http.StatusNoContent)
	}
	a := s.do(getting("/store?graph="+s.url+"/store/g", "Accept", "application/n-triples"))
	if strings.Count(a.body, "<"+s.url+"/store/g#p>") != 2 {
		t.Errorf("got %s", a.body)
	}
}
