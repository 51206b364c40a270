//go:build unix

package main

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/strata-sparql/strata/engine"
)

// A kill shows that what was written is whole. It cannot show that it had left
// the system's cache; the store's tests cut the log at every byte for that.
var kills = flag.Int("kills", 6, "how many times each crash test kills the program")

// survivors checks a database, and returns its quads in order.
func survivors(t *testing.T, dir string) []string {
	t.Helper()
	var dump strings.Builder
	must(t, withDatabase(dir, engine.Options{ReadOnly: true}, func(db *engine.DB) error {
		return errors.Join(db.Check(t.Context()), db.Dump(t.Context(), &dump, engine.DumpOptions{}))
	}))
	return slices.Sorted(strings.Lines(dump.String()))
}

// ledger is one client's updates. Update n adds entry n to two graphs and takes
// out entry n-window, so the number of the last one says what must be there.
type ledger struct{ client, acknowledged int }

const window = 50

func (l *ledger) triple(n int) string { return fmt.Sprintf(`<c:%d> <p:entry> "%d"`, l.client, n) }

func (l *ledger) update(n int) string {
	return fmt.Sprintf("INSERT DATA { %[1]s } ; DELETE DATA { %[2]s GRAPH <g:copy> { %[2]s } } ; INSERT DATA { GRAPH <g:copy> { %[1]s } }",
		l.triple(n), l.triple(n-window))
}

func (l *ledger) quadsAfter(last int) (quads []string) {
	for n := max(1, last-window+1); n <= last; n++ {
		quads = append(quads, l.triple(n)+" .\n", l.triple(n)+" <g:copy> .\n")
	}
	slices.Sort(quads)
	return quads
}

func TestKilledWhileUpdating(t *testing.T) {
	t.Parallel()
	dir, random := filepath.Join(t.TempDir(), "db"), rand.New(rand.NewPCG(1, 0))
	ledgers := []*ledger{{client: 0}, {client: 1}, {client: 2}, {client: 3}}
	for round := range *kills {
		s := startServing(t, child(t, "serve", "--db", dir, "--writable", "--compact-after", "1", "--log-level", "info"))
		var clients sync.WaitGroup
		for _, l := range ledgers {
			clients.Go(func() {
				for {
					status, body, err := post(http.DefaultClient, s.url, "update", l.update(l.acknowledged+1), "")
					if err != nil {
						return
					} else if status != http.StatusNoContent {
						t.Errorf("got %d %s", status, body)
						return
					}
					l.acknowledged++
				}
			})
		}
		life := time.Duration(random.Int64N(int64(80 * time.Millisecond)))
		if round%6 == 5 {
			life += time.Second // which is when the compaction in the background begins
		}
		time.Sleep(life)
		must(t, s.Process.Kill())
		_ = s.Wait()
		clients.Wait()

		all := survivors(t, dir)
		for _, l := range ledgers {
			own := slices.DeleteFunc(slices.Clone(all), func(quad string) bool { return !strings.HasPrefix(quad, fmt.Sprintf("<c:%d>", l.client)) })
			if slices.Equal(own, l.quadsAfter(l.acknowledged+1)) {
				l.acknowledged++ // it was stored, but the answer was lost
			} else if !slices.Equal(own, l.quadsAfter(l.acknowledged)) {
				t.Fatalf("round %d: client %d had %d updates acknowledged, but the database holds\n%s", round, l.client, l.acknowledged, own)
			}
		}
	}
	t.Logf("%d kills; the first client had %d updates stored", *kills, ledgers[0].acknowledged)
}

// killRepeatedly kills a command at random moments of its run, each time on a
// fresh copy of a database with pending changes. Whatever the moment, the copy
// must hold what it did before or what a whole run leaves, and take writes again.
func killRepeatedly(t *testing.T, command string, arguments ...string) {
	original := filepath.Join(t.TempDir(), "original")
	succeed(t, "load", "--db", original, writeFile(t, "base.nt", succeed(t, "generate", "--triples", "5000")))
	succeed(t, "update", "--db", original, "INSERT DATA { GRAPH <a:g> { <a:s> <a:p> 1, 2 } } ; DELETE WHERE { ?s a <http://example.org/demo/City> }")
	before := survivors(t, original)

	dir := filepath.Join(t.TempDir(), "copy")
	start := func() *exec.Cmd {
		must(t, errors.Join(os.RemoveAll(dir), os.CopyFS(dir, os.DirFS(original))))
		run := child(t, append([]string{command, "--db", dir}, arguments...)...)
		must(t, run.Start())
		return run
	}
	run, began := start(), time.Now()
	must(t, run.Wait())
	duration, after := time.Since(began), survivors(t, dir)

	random, killed := rand.New(rand.NewPCG(2, 0)), 0
	for killed < *kills {
		run := start()
		time.Sleep(time.Duration(random.Int64N(int64(duration))))
		_ = run.Process.Kill()
		finished := run.Wait() == nil
		if finished {
			duration -= duration / 10
		} else {
			killed++
		}
		if got := survivors(t, dir); !slices.Equal(got, after) && (finished || !slices.Equal(got, before)) {
			t.Fatalf("%v with %d quads; there were %d before, and a whole run leaves %d", run.ProcessState, len(got), len(before), len(after))
		}
		must(t, withDatabase(dir, engine.Options{}, func(db *engine.DB) error { return db.Compact(t.Context(), engine.CompactOptions{}) }))
	}
}

func TestKilledWhileLoading(t *testing.T) {
	t.Parallel()
	killRepeatedly(t, "load", writeFile(t, "more.nt", succeed(t, "generate", "--triples", "5000", "--seed", "2")))
}

func TestKilledWhileCompacting(t *testing.T) {
	t.Parallel()
	killRepeatedly(t, "compact")
}
