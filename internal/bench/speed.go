package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/strata-sparql/strata/engine"
)

// MaxClients is the most clients that a target may be given.
const MaxClients = 1024

// SpeedOptions say how MeasureSpeed runs a workload.
type SpeedOptions struct {
	// Clients share Runs passes over the workload, after the pass that checks the answers.
	Clients, Runs int
	// Timeout bounds each request.
	Timeout time.Duration
	// CountAbove is the size from which a drawn query is sent as a count. Zero is never.
	CountAbove uint64
	Progress   func(engine.Progress)
}

// Speed is the outcome of MeasureSpeed. It encodes to the JSON report.
type Speed struct {
	Clients int           `json:"clients"`
	Runs    int           `json:"runs"`
	Targets []TargetSpeed `json:"targets"`
}

// TargetSpeed sums up one target. Its times leave out wrong and failed queries.
type TargetSpeed struct {
	Name     string          `json:"name"`
	Verdicts map[Verdict]int `json:"verdicts"`
	// FirstMS is of each query's first run, and MedianMS of the median of its later ones.
	FirstMS   Distribution `json:"first_ms"`
	MedianMS  Distribution `json:"median_ms"`
	PerSecond float64      `json:"queries_per_second"`
	// Relative is the geometric mean of this target's times over the first target's, where both have one.
	Relative float64  `json:"relative_time"`
	Queries  []Timing `json:"queries"`
}

// Verdict says what became of a query.
type Verdict string

// The verdicts. Where the workload gives no answer, the first that a target gives
// is unchecked, and the other targets are held to it.
const (
	Right     Verdict = "right"
	Unchecked Verdict = "unchecked"
	Wrong     Verdict = "wrong"
	Failed    Verdict = "failed"
)

// Timing is one query on one target.
type Timing struct {
	Name     string  `json:"name"`
	Verdict  Verdict `json:"verdict"`
	Problem  string  `json:"problem,omitempty"`
	Rows     uint64  `json:"rows"`
	FirstMS  float64 `json:"first_ms,omitempty"`
	MedianMS float64 `json:"median_ms,omitempty"`
}

// MeasureSpeed runs a workload on one target after another, so that they never
// compete for a machine.
func MeasureSpeed(ctx context.Context, targets []Target, workload []Query, o SpeedOptions) (*Speed, error) {
	o.Clients, o.Runs, o.Timeout = max(o.Clients, 1), max(o.Runs, 1), cmp.Or(o.Timeout, DefaultTimeout)
	if o.Progress == nil {
		o.Progress = func(engine.Progress) {}
	}
	r := race{options: o, witnesses: make([]string, len(workload))}
	for _, query := range workload {
		r.questions = append(r.questions, questionOf(query, o.CountAbove))
	}
	for _, target := range targets {
		if _, _, err := r.fetch(ctx, target, question{Query: Query{Text: "ASK { }"}}); err != nil {
			return nil, fmt.Errorf("%s does not answer queries: %w", target.Name, err)
		}
	}
	report := &Speed{Clients: o.Clients, Runs: o.Runs}
	for _, target := range targets {
		result := TargetSpeed{Name: target.Name, Queries: r.check(ctx, target)}
		result.PerSecond = r.repeat(ctx, target, result.Queries)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		report.Targets = append(report.Targets, result)
	}
	for i := range report.Targets {
		report.Targets[i].summarize(report.Targets[0].Queries)
	}
	return report, nil
}

// Faults returns the number of answers that were wrong or never came.
func (s *Speed) Faults() int {
	faults := 0
	for _, target := range s.Targets {
		faults += target.Verdicts[Wrong] + target.Verdicts[Failed]
	}
	return faults
}

type race struct {
	options   SpeedOptions
	questions []question
	// witnesses names the target whose answer a question expects, if it is not the workload's.
	witnesses []string
}

func (r *race) send(ctx context.Context, target Target, q question, w io.Writer) (mediaType string, ms float64, err error) {
	limited, cancel := context.WithTimeout(ctx, r.options.Timeout)
	defer cancel()
	started := time.Now()
	mediaType, err = target.ask(limited, q, w)
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("no answer within %v", r.options.Timeout)
	}
	// A coarse clock may not have moved, and zero means no time at all.
	return mediaType, milliseconds(max(time.Since(started), time.Microsecond)), err
}

func (r *race) fetch(ctx context.Context, target Target, q question) (*tally, float64, error) {
	var body answerBuffer
	mediaType, ms, err := r.send(ctx, target, q, &body)
	if err != nil {
		return nil, 0, err
	}
	answer, err := tallyOf(q, mediaType, body.bytes)
	return answer, ms, err
}

// check runs each query once, by itself, and judges its answer.
func (r *race) check(ctx context.Context, target Target) []Timing {
	timings := make([]Timing, len(r.questions))
	for i := 0; i < len(timings) && ctx.Err() == nil; i++ {
		r.options.Progress(engine.Progress{Phase: "checking", Done: int64(i), Total: int64(len(timings))})
		q := &r.questions[i]
		answer, ms, err := r.fetch(ctx, target, *q)
		if err != nil {
			timings[i] = Timing{Name: q.Name, Verdict: Failed, Problem: err.Error()}
			continue
		}
		timings[i] = Timing{Name: q.Name, Verdict: Right, Rows: answer.rows, FirstMS: ms}
		if fault := answer.fault(*q); fault != "" {
			timings[i] = Timing{Name: q.Name, Verdict: Wrong, Rows: answer.rows, Problem: fault + r.witnesses[i]}
		} else if q.Rows == nil && q.IntegerSum == nil {
			timings[i].Verdict = Unchecked
			q.Rows, q.IntegerSum, r.witnesses[i] = &answer.rows, &answer.integerSum, " as from "+target.Name
		}
	}
	return timings
}

// repeat has the clients run the queries that passed the check, fills in their
// times, and returns how many were answered each second.
func (r *race) repeat(ctx context.Context, target Target, timings []Timing) float64 {
	var passed []int
	for i, timing := range timings {
		if timing.Problem == "" {
			passed = append(passed, i)
		}
	}
	total := int64(len(passed) * r.options.Runs)
	times, answered := make([][]float64, len(timings)), 0
	var next atomic.Int64
	var mutex sync.Mutex
	var clients sync.WaitGroup
	started := time.Now()
	for range r.options.Clients {
		clients.Go(func() {
			for turn := next.Add(1) - 1; turn < total && ctx.Err() == nil; turn = next.Add(1) - 1 {
				i := passed[turn%int64(len(passed))]
				_, ms, err := r.send(ctx, target, r.questions[i], io.Discard)
				mutex.Lock()
				if err != nil {
					timings[i] = Timing{Name: timings[i].Name, Verdict: Failed, Problem: err.Error()}
				} else {
					times[i], answered = append(times[i], ms), answered+1
				}
				r.options.Progress(engine.Progress{Phase: "timing", Done: int64(answered), Total: total})
				mutex.Unlock()
			}
		})
	}
	clients.Wait()
	elapsed := max(time.Since(started), time.Microsecond)
	for i := range timings {
		if timings[i].Problem == "" {
			timings[i].MedianMS = distributionOf(times[i]).Median
		}
	}
	return float64(answered) / elapsed.Seconds()
}

func (t *TargetSpeed) summarize(reference []Timing) {
	t.Verdicts = map[Verdict]int{Right: 0, Unchecked: 0, Wrong: 0, Failed: 0}
	var first, median, relative []float64
	for i, timing := range t.Queries {
		if t.Verdicts[timing.Verdict]++; timing.MedianMS == 0 {
			continue
		}
		first, median = append(first, timing.FirstMS), append(median, timing.MedianMS)
		if reference[i].MedianMS > 0 {
			relative = append(relative, timing.MedianMS/reference[i].MedianMS)
		}
	}
	t.FirstMS, t.MedianMS, t.Relative = distributionOf(first), distributionOf(median), distributionOf(relative).GeoMean
}
