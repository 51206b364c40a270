package server

import (
	"net/http"
	"testing"
)

func TestWorkbenchRoutes(t *testing.T) {
	s := newSite(t).serve(`@prefix : <urn:x:> . :a a :Small, :Large ; :p 1, 2, 3 . :b a :Large ; :p 1 .`)
	s.do(getting("/?view=plan")).want(http.StatusOK, "<title>Strata</title>")
	s.do(getting("/workbench/js/main.js")).want(http.StatusOK).wantHeader("Content-Type", "text/javascript; charset=utf-8")
	s.do(getting("/workbench/absent.js")).want(http.StatusNotFound, "nothing is at")
	s.do(getting("/stats/overview")).want(http.StatusOK, `"triples":7,`, `"prefixes":{"":"urn:x:"}`,
		`"classes":[{"term":"<urn:x:Large>","short":":Large","instances":2,"direct":2,`,
		`"predicates":[{"term":"<urn:x:p>","short":":p","triples":4},`)
}
