package server

import (
	"encoding/base64"
	"net/http"
	"testing"
)

// writes returns one request for each way to change the data.
func writes(header ...string) []call {
	const triple = "<a:s> <a:p> <a:o> ."
	return []call{
		updating(insertion, header...),
		posting("/update", formType, form("update", insertion), header...),
		posting("/sparql", updateType, insertion, header...),
		posting("/sparql", formType, form("update", insertion), header...),
		posting("/store?default", "text/plain", triple, header...),
		posting("/store", "text/plain", triple, header...),
		{http.MethodPut, "/store/g", triple, header},
		{http.MethodDelete, "/store?default", "", header},
	}
}

func (s *site) wantWritesRefused(status int, text string, header ...string) {
	s.t.Helper()
	before := s.db.Status()
	for _, c := range writes(header...) {
		s.do(c).want(status, text)
	}
	if after := s.db.Status(); after != before {
		s.t.Errorf("with %q the database went from %+v to %+v", header, before, after)
	}
}

func (s *site) wantWritesAccepted(header ...string) {
	s.t.Helper()
	for _, c := range writes(header...) {
		if a := s.do(c); a.StatusCode != http.StatusCreated {
			a.want(http.StatusNoContent)
		}
	}
}

func TestReadOnlyByDefault(t *testing.T) {
	newSite(t).serve(people).wantWritesRefused(http.StatusForbidden, "--writable")
}

func basic(user, password string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
}

func TestTokenGuardsWrites(t *testing.T) {
	s := newSite(t).writable()
	s.options.Token = "sesame"
	s.serve(people)
	s.do(asking(namesQuery)).want(http.StatusOK)
	for _, wrong := range []string{"", "Bearer ", "Bearer sesam", "Bearer sesame2", "sesame", basic("sesame", "")} {
		s.wantWritesRefused(http.StatusUnauthorized, "token", "Authorization", wrong)
	}
	if challenges := s.do(updating(insertion)).Header.Values("WWW-Authenticate"); len(challenges) != 2 {
		t.Errorf("the challenges are %q", challenges)
	}
	for _, right := range []string{"Bearer sesame", "bearer sesame", basic("anyone", "sesame")} {
		s.wantWritesAccepted("Authorization", right)
	}
}

func TestTokenGuardsReadsWhenAsked(t *testing.T) {
	s := newSite(t)
	s.options.Token, s.options.AuthReads = "sesame", true
	s.serve(people)
	for _, route := range s.server.router.Routes() {
		if route.Method == http.MethodGet && route.Path != healthPath {
			s.do(getting(route.Path)).want(http.StatusUnauthorized)
		}
	}
	s.do(getting(healthPath)).want(http.StatusOK)
	s.do(call{method: http.MethodOptions, target: "/sparql"}).want(http.StatusNoContent)
	s.do(asking(namesQuery, "Authorization", "Bearer sesame")).want(http.StatusOK, "Ada")

	s.options.Token = ""
	if _, err := New(s.db, s.options); err == nil {
		t.Error("reads were guarded by an empty token")
	}
}

func TestOtherSitesCanReadButNotWrite(t *testing.T) {
	const friend, stranger = "https://friend.example", "https://stranger.example"
	s := newSite(t).writable()
	s.options.WriteOrigins = []string{friend}
	s.serve(people)

	s.do(asking(namesQuery, "Origin", stranger, "Sec-Fetch-Site", "cross-site")).
		want(http.StatusOK).wantHeader("Access-Control-Allow-Origin", "*")
	s.do(asking("ASK {", "Origin", stranger)).wantHeader("Access-Control-Allow-Origin", "*")
	s.do(call{http.MethodOptions, "/store", "", []string{"Origin", stranger}}).
		want(http.StatusNoContent).wantHeader("Access-Control-Allow-Methods", "GET, HEAD, POST, OPTIONS")

	for _, header := range [][]string{
		{"Origin", stranger, "Sec-Fetch-Site", "cross-site"},
		{"Origin", "http://127.0.0.1:1", "Sec-Fetch-Site", "same-site"},
		{"Origin", stranger},
		{"Origin", "null"},
		{"Origin", "http://rebound.example", "Host", "rebound.example", "Sec-Fetch-Site", "same-origin"},
	} {
		s.wantWritesRefused(http.StatusForbidden, "--write-origin", header...)
	}
	s.wantWritesAccepted("Origin", s.url, "Sec-Fetch-Site", "same-origin")
	s.wantWritesAccepted("Origin", friend, "Sec-Fetch-Site", "cross-site")
}

func TestReadOriginsCanBeNarrowed(t *testing.T) {
	s := newSite(t)
	s.options.ReadOrigins = []string{"https://friend.example"}
	s.serve("")
	s.do(asking("ASK {}", "Origin", "https://friend.example")).wantHeader("Access-Control-Allow-Origin", "https://friend.example")
	s.do(asking("ASK {}", "Origin", "https://stranger.example")).wantHeader("Access-Control-Allow-Origin", "")
}

func TestLoadAndServiceNeedTheAllowList(t *testing.T) {
	other := newSite(t).serve(people)
	load := updating("LOAD <" + other.url + "/store?default>")
	service := asking("SELECT * { SERVICE <" + other.url + "/sparql> { ?s ?p ?o } }")

	closed := newSite(t).writable().serve("")
	closed.do(load).want(http.StatusForbidden, "--allow")
	closed.do(service).want(http.StatusForbidden, "--allow")
	other.do(getting("/metrics")).want(http.StatusOK,
		`strata_request_duration_seconds_count{route="/sparql"} 0`, `strata_request_duration_seconds_count{route="/store"} 0`)

	open := newSite(t).writable()
	open.database.Allow = []string{other.url}
	open.serve("")
	open.do(service).want(http.StatusOK, "Ada Lovelace")
	open.do(load).want(http.StatusNoContent)
	open.do(asking(namesQuery, "Accept", "text/csv")).want(http.StatusOK, namesCSV)
	open.do(updating("LOAD <"+other.url+"/missing>")).want(http.StatusBadGateway, "404")
}
