package bench

import (
	"fmt"
	"io"
	"math/big"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/strata-sparql/strata/engine"
)

// mock starts an endpoint that answers ASK { }, and leaves other queries to answer.
func mock(t *testing.T, answer http.HandlerFunc) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.PostFormValue("query") == "ASK { }" {
			_, _ = io.WriteString(w, `{"head":{},"boolean":true}`)
			return
		}
		answer(w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

// forty has a raw tab and the older "typed-literal", as some endpoints write them.
const forty = `{"head":{"vars":["n","s"]},"results":{"bindings":[{"s":{"type":"literal","value":"a` + "\t" + `b"},
"n":{"type":"typed-literal","datatype":"http://www.w3.org/2001/XMLSchema#integer","value":"40"}}]}}`

func verdicts(target TargetSpeed) (all []Verdict) {
	for _, timing := range target.Queries {
		all = append(all, timing.Verdict)
	}
	return all
}

func TestSpeedChecksAnswers(t *testing.T) {
	one := new(uint64(1))
	workload := []Query{
		{Name: "sum", Text: prefix + "SELECT (SUM(?a) AS ?n) { ?x :age ?a }", Rows: one, IntegerSum: big.NewInt(40)},
		{Name: "max", Text: prefix + "SELECT (MAX(?a) AS ?n) { ?x :age ?a }", Rows: one, IntegerSum: big.NewInt(36)},
		{Name: "counted", Shape: shapeStar, Text: "SELECT * WHERE { ?s ?p ?o }", Rows: new(uint64(8))},
		{Name: "open", Text: prefix + "SELECT * { ?a :knows ?b }"},
		{Name: "graph", Text: prefix + "CONSTRUCT { ?a a :Knower } { ?a :knows ?b }", Rows: new(uint64(3))},
		{Name: "@no", Text: prefix + "ASK { :dee :knows ?b }", Rows: new(uint64(0))},
	}
	address := mock(t, func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "secret" || strings.Contains(r.PostFormValue("query"), "ASK") {
			http.Error(w, "not today", http.StatusInternalServerError)
			return
		}
		_, _ = io.WriteString(w, forty)
	})
	targets := []Target{Database("db", open(t, friends), engine.QueryOptions{}), must(Endpoint(strings.Replace(address, "//", "//me:secret@", 1)))(t)}
	report := must(MeasureSpeed(t.Context(), targets, workload, SpeedOptions{Clients: 2, Runs: 2, Timeout: patient, CountAbove: 5}))(t)

	for i, want := range [][]Verdict{{Right, Right, Right, Unchecked, Right, Right}, {Right, Wrong, Wrong, Wrong, Failed, Failed}} {
		if got := verdicts(report.Targets[i]); !slices.Equal(got, want) {
			t.Errorf("got %+v, want %v", report.Targets[i].Queries, want)
		}
	}
	ours, theirs := report.Targets[0], report.Targets[1]
	if report.Faults() != 5 || ours.Queries[2].Rows != 1 || ours.MedianMS.Count != 6 || theirs.MedianMS.Count != 1 || ours.Relative != 1 {
		t.Errorf("got %+v", report)
	}
	text := written(t, func(w io.Writer) error { return report.WriteTable(w, true) })
	wantText(t, text, "max: integers that sum to 40, not 36", "open: 1 rows, not 4 as from db", "500 Internal Server Error: not today")
	sheet := written(t, report.WriteCSV)
	wantText(t, sheet, "'@no,db,right,0,")
	if all := text + sheet + written(t, report.WriteJSON); strings.Contains(all, "secret") {
		t.Errorf("the password is in a report:\n%s", all)
	}
}

func TestClientsRunAtOnce(t *testing.T) {
	const clients = 4
	var requests atomic.Int64
	var together sync.WaitGroup
	together.Add(clients)
	address := mock(t, func(w http.ResponseWriter, _ *http.Request) {
		if requests.Add(1) > 1 { // The first is the check, which runs alone.
			together.Done()
			together.Wait()
		}
		_, _ = io.WriteString(w, forty)
	})
	options := SpeedOptions{Clients: clients, Runs: clients, Timeout: patient}
	report := must(MeasureSpeed(t.Context(), []Target{must(Endpoint(address))(t)}, []Query{{Text: "SELECT * {}"}}, options))(t)
	if report.Faults() != 0 || requests.Load() != 1+clients {
		t.Errorf("%d requests gave %+v", requests.Load(), report)
	}
}

func TestSlowQueryFailsAlone(t *testing.T) {
	address := mock(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	r := race{options: SpeedOptions{Timeout: time.Millisecond, Progress: func(engine.Progress) {}}, questions: []question{{}, {}}}
	timings := r.check(t.Context(), must(Endpoint(address))(t))
	if timings[1].Verdict != Failed || timings[1].Problem != "no answer within 1ms" {
		t.Errorf("got %+v", timings)
	}
}

func TestWhatIsNoEndpointIsRefusedAtOnce(t *testing.T) {
	for _, address := range []string{"", "localhost:7878", "file:///sparql", "http://"} {
		if _, err := Endpoint(address); err == nil {
			t.Errorf("%q passes for an endpoint", address)
		}
	}
	for want, handler := range map[string]http.Handler{
		"404 Not Found":       http.NotFoundHandler(),
		"has moved to /there": http.RedirectHandler("/there", http.StatusFound),
		"cannot be read":      http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>") }),
	} {
		server := httptest.NewServer(handler)
		_, err := MeasureSpeed(t.Context(), []Target{must(Endpoint(server.URL))(t)}, []Query{{Text: "SELECT * {}"}}, SpeedOptions{Timeout: patient})
		server.Close()
		wantText(t, fmt.Sprint(err), "does not answer queries", want)
	}
}
