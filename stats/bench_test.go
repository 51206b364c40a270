package stats_test

import (
	"errors"
	"os"
	"runtime"
	"runtime/metrics"
	"strings"
	"testing"
	"time"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/sparql"
	"github.com/strata-sparql/strata/stats"
	"github.com/strata-sparql/strata/store"
	"github.com/strata-sparql/strata/typeinfer"
)

// benchmarkStore opens the database that STRATA_BENCH_DB names, or loads YAGO.
func benchmarkStore(b *testing.B) *store.Store {
	dir := os.Getenv("STRATA_BENCH_DB")
	if dir == "" {
		return loadShared(b, "yago")
	}
	s, err := store.Open(dir, store.Options{ReadOnly: true})
	must(b, err)
	b.Cleanup(func() { must(b, s.Close()) })
	return s
}

// watchHeap samples the heap until the function that it returns is called, which
// gives the most bytes seen, garbage included.
func watchHeap() (peak func() uint64) {
	runtime.GC()
	stop, result := make(chan struct{}), make(chan uint64)
	go func() {
		sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
		var most uint64
		for tick := time.Tick(5 * time.Millisecond); ; {
			metrics.Read(sample)
			most = max(most, sample[0].Value.Uint64())
			select {
			case <-tick:
			case <-stop:
				result <- most
				return
			}
		}
	}()
	return func() uint64 { close(stop); return <-result }
}

func benchmarkBuild(b *testing.B, snapshot *store.Snapshot, settings stats.Settings) {
	peak := watchHeap()
	defer func() { b.ReportMetric(float64(peak())/(1<<20), "heap-MiB") }()
	var summary stats.Summary
	for b.Loop() {
		var err error
		_, summary, err = stats.Build(b.Context(), snapshot, settings, nil)
		if _, tooMany := errors.AsType[*stats.LimitError](err); tooMany && settings.Algorithm == stats.All {
			b.Log(err)
		} else {
			must(b, err)
		}
	}
	b.ReportMetric(float64(summary.Keys), "keys")
	b.ReportMetric(float64(summary.Bytes)/(1<<20), "index-MiB")
}

// BenchmarkBuild is what every load pays.
func BenchmarkBuild(b *testing.B) {
	benchmarkBuild(b, snapshotOf(b, benchmarkStore(b)), stats.DefaultSettings())
}

// BenchmarkTable2 builds every setting of the paper's Table 2: as the paper did,
// without YAGO's Wikipedia categories, and with them.
func BenchmarkTable2(b *testing.B) {
	snapshot := snapshotOf(b, benchmarkStore(b))
	rows := []stats.Settings{algorithm(stats.Stored), algorithm(stats.All)}
	for down := range 2 {
		for up := range 8 {
			rows = append(rows, levels(up, down))
		}
	}
	for _, settings := range append(rows, levels(0, 2), levels(1, 2), levels(2, 2)) {
		b.Run(settings.String()+"/categories", func(b *testing.B) { benchmarkBuild(b, snapshot, settings) })
		settings.Exclude = []string{"http://yago-knowledge.org/resource/wikicat_"}
		b.Run(settings.String()+"/excluded", func(b *testing.B) { benchmarkBuild(b, snapshot, settings) })
	}
}

// BenchmarkQuery infers and retrieves the schema triples of a six-pattern query
// on YAGO: as the first query after opening does, and as later ones do.
func BenchmarkQuery(b *testing.B) {
	snapshot := snapshotOf(b, benchmarkStore(b))
	records, _, err := stats.Build(b.Context(), snapshot, stats.DefaultSettings(), nil)
	must(b, err)
	slot := func(word string) typeinfer.Slot {
		switch {
		case word == "a":
			return typeinfer.Slot{ID: snapshot.Lookup(iri("rdf:type"))}
		case word[0] == '?':
			return typeinfer.Slot{Variable: sparql.Variable(word[1:])}
		}
		return typeinfer.Slot{ID: snapshot.Lookup(rdf.NewIRI("http://yago-knowledge.org/resource/" + word))}
	}
	var patterns []typeinfer.Pattern
	for _, text := range []string{
		"?x graduatedFrom ?u", "?u a wordnet_university_108286569", "?y worksAt ?u",
		"?x isCitizenOf Germany", "?x hasGender ?g", "?x a wikicat_American_people_of_German_descent",
	} {
		words := strings.Fields(text)
		patterns = append(patterns, typeinfer.Pattern{Subject: slot(words[0]), Predicate: slot(words[1]), Object: slot(words[2])})
	}
	open := func() *stats.Index {
		index, err := stats.FromRecords(snapshot, records)
		must(b, err)
		return index
	}
	query := func(index *stats.Index) {
		for _, t := range index.Schema().Infer(snapshot, patterns, index).Triples {
			index.Retrieve(stats.Key{Subject: t.Subject.Class, Predicate: t.Predicate, Object: t.Object.Class})
		}
	}
	b.Run("open", func(b *testing.B) {
		for b.Loop() {
			open()
		}
	})
	b.Run("first", func(b *testing.B) {
		for b.Loop() {
			query(open())
		}
	})
	b.Run("warm", func(b *testing.B) {
		index := open()
		query(index)
		for b.Loop() {
			query(index)
		}
	})
}
