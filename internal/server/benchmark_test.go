package server

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// BenchmarkSmallQuery is a whole request but for the network and net/http.
func BenchmarkSmallQuery(b *testing.B) {
	s := newSite(b).serve(people)
	body := form("query", namesQuery)
	request, err := http.NewRequest(http.MethodPost, s.url+"/sparql", nil)
	if err != nil {
		b.Fatal(err)
	}
	request.Header.Set("Content-Type", formType)
	request.ContentLength = int64(len(body))
	b.ReportAllocs()
	for b.Loop() {
		request.Body = io.NopCloser(strings.NewReader(body))
		recorder := httptest.NewRecorder()
		if s.server.ServeHTTP(recorder, request); recorder.Code != http.StatusOK {
			b.Fatal(recorder.Body)
		}
	}
}

// BenchmarkRoundTrip is the same over loopback, with the client's own work.
func BenchmarkRoundTrip(b *testing.B) {
	s := newSite(b).serve(people)
	c := posting("/sparql", formType, form("query", namesQuery))
	for b.Loop() {
		s.do(c).want(http.StatusOK)
	}
}

// BenchmarkDurableUpdates has 8 clients post small updates. The aim is 500 a second.
func BenchmarkDurableUpdates(b *testing.B) {
	const clients = 8
	for name, update := range map[string]string{
		"insert-data": `INSERT DATA { <http://example.org/new%d> <http://example.org/value> %d }`,
		"delete-insert": `PREFIX : <http://example.org/>
			DELETE { :n%[1]d :value ?v } INSERT { :n%[1]d :value -%[2]d } WHERE { :n%[1]d :value ?v }`,
	} {
		b.Run(name, func(b *testing.B) {
			const subjects = 50_000
			s := newSite(b).writable().serve(numbers(subjects))
			var sent atomic.Int64
			var group sync.WaitGroup
			b.ResetTimer()
			for range clients {
				group.Go(func() {
					for n := sent.Add(1); n <= int64(b.N); n = sent.Add(1) {
						if a, err := s.try(updating(fmt.Sprintf(update, n%subjects, n))); err != nil || a.StatusCode != http.StatusNoContent {
							b.Error(err, a.body)
							return
						}
					}
				})
			}
			group.Wait()
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "updates/s")
		})
	}
}
