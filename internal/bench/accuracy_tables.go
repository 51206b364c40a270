package bench

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize"
)

// WriteTable writes the report for a terminal, with so many of each estimator's worst queries.
func (a *Accuracy) WriteTable(w io.Writer, worst int) error {
	return writeText(w, a.heading(), slices.Concat(a.mainTables(), a.groupTables(), a.sweepTables(), a.worstTables(worst)), a.Notes)
}

// WriteJSON writes all that was measured.
func (a *Accuracy) WriteJSON(w io.Writer) error { return writeJSON(w, a) }

// WriteCSV writes a row for each query and estimator.
func (a *Accuracy) WriteCSV(w io.Writer) error {
	rows := [][]string{{"name", "shape", "kind", "patterns", "classes", "actual_rows", "estimator", "estimated_rows", "q_error", "regret", "planning_ms", "execution_ms", "finished"}}
	for _, m := range a.Queries {
		query := []string{m.Name, m.Shape, m.Kind, strconv.Itoa(m.Patterns), strconv.FormatBool(m.Classes), strconv.FormatUint(m.Rows, 10)}
		for i := range max(len(m.Outcomes), len(m.Runs)) {
			outcome, run := []string{NoOptimizer, "", "", "", ""}, []string{"", ""}
			if i < len(m.Outcomes) {
				o := m.Outcomes[i]
				outcome = []string{o.Estimator, strconv.FormatFloat(o.Estimated, 'g', -1, 64), exact(o.QError), exact(o.Regret), exact(o.PlanningMS)}
			}
			if i < len(m.Runs) {
				run = []string{exact(m.Runs[i].Milliseconds), strconv.FormatBool(m.Runs[i].Finished)}
			}
			rows = append(rows, slices.Concat(query, outcome, run))
		}
	}
	return writeCSV(w, rows)
}

func (a *Accuracy) heading() string {
	return fmt.Sprintf("Queries: %s. Triples: %s. Statistics index: %s.", humanize.Comma(int64(len(a.Queries))), humanize.Comma(a.Triples), a.Index)
}

func (a *Accuracy) mainTables() []table {
	var tables []table
	for _, measure := range []struct {
		title string
		of    func(Estimator) Distribution
	}{
		{"Q-error of whole queries", func(e Estimator) Distribution { return e.Queries }},
		{"Q-error of every join in their plans", func(e Estimator) Distribution { return e.Joins }},
		{"Plan regret", func(e Estimator) Distribution { return e.Regret }},
		{"Planning time, ms", func(e Estimator) Distribution { return e.PlanningMS }},
	} {
		if !slices.ContainsFunc(a.Estimators, func(e Estimator) bool { return measure.of(e).Count > 0 }) {
			continue
		}
		t := table{Title: measure.title, Labels: 1, Header: append([]string{"estimator"}, distributionHeader...)}
		for _, e := range a.Estimators {
			t.add([]string{e.Name}, measure.of(e).cells()...)
		}
		tables = append(tables, t)
	}
	if len(a.Execution) == 0 {
		return tables
	}
	t := table{Title: "Execution time, ms (an unfinished run counts as the time limit)", Labels: 1, Header: []string{"plan", "total", "median", "p95", "max", "geomean", "unfinished"}}
	for _, e := range a.Execution {
		t.add([]string{e.Plan}, figure(e.TotalMS), figure(e.EachMS.Median), figure(e.EachMS.P95), figure(e.EachMS.Max), figure(e.EachMS.GeoMean), strconv.Itoa(e.Unfinished))
	}
	return append(tables, t)
}

func (a *Accuracy) groupTables() []table {
	tables := []table{a.groupTable("whole queries", func(g Group) Distribution { return g.Queries })}
	if a.Estimators[0].Joins.Count > 0 {
		tables = append(tables, a.groupTable("joins", func(g Group) Distribution { return g.Joins }))
	}
	return tables
}

func (a *Accuracy) groupTable(what string, of func(Group) Distribution) table {
	t := table{Title: "Q-error of " + what + " by sort of query (median / p95 / geomean)", Labels: 2, Header: []string{"by", "", "queries"}}
	for _, e := range a.Estimators {
		t.Header = append(t.Header, e.Name)
	}
	groups := a.Estimators[0].Groups
	for i, group := range groups {
		row := []string{group.By, group.Value, strconv.Itoa(group.Queries.Count)}
		if i > 0 && groups[i-1].By == group.By {
			row[0] = ""
		}
		t.add(row)
	}
	for _, e := range a.Estimators {
		p95Width, meanWidth := 0, 0
		for _, group := range e.Groups {
			p95Width, meanWidth = max(p95Width, len(figure(of(group).P95))), max(meanWidth, len(figure(of(group).GeoMean)))
		}
		for i, group := range e.Groups {
			d := of(group)
			t.Rows[i] = append(t.Rows[i], fmt.Sprintf(" %s / %*s / %*s", figure(d.Median), p95Width, figure(d.P95), meanWidth, figure(d.GeoMean)))
		}
	}
	return t
}

func (a *Accuracy) sweepTables() []table {
	if len(a.Sweep) == 0 {
		return nil
	}
	t := table{
		Title: "Index settings, and the q-error of " + indexEstimator + " with each", Labels: 1,
		Header: []string{"index", "keys", "size", "build ms", "median", "p95", "max", "geomean", "geomean with classes"},
	}
	for _, s := range a.Sweep {
		keys, size := grouped(float64(s.Keys)), humanize.IBytes(uint64(s.Bytes))
		if s.Refused != "" {
			keys, size = s.Refused, "-"
		}
		t.add([]string{s.Name}, keys, size, figure(s.BuildMS),
			figure(s.Queries.Median), figure(s.Queries.P95), figure(s.Queries.Max), figure(s.Queries.GeoMean), figure(s.WithClasses.GeoMean))
	}
	return []table{t}
}

func (a *Accuracy) worstTables(n int) []table {
	var tables []table
	for i, e := range a.Estimators {
		for _, ranking := range []struct {
			title string
			score func(Outcome) float64
		}{
			{"Worst estimates of ", func(o Outcome) float64 { return o.QError }},
			{"Worst plans of ", func(o Outcome) float64 { return o.Regret }},
		} {
			t := table{Title: ranking.title + e.Name, Labels: 2, Header: []string{"query", "kind", "patterns", "estimated", "actual", "q-error", "regret"}}
			for _, m := range a.worst(i, n, ranking.score) {
				o := m.Outcomes[i]
				estimated := figure(o.Estimated)
				if o.Estimated == 0 {
					estimated = "0"
				}
				t.add([]string{m.Name, m.Kind}, strconv.Itoa(m.Patterns), estimated, grouped(float64(m.Rows)), figure(o.QError), figure(o.Regret))
			}
			if len(t.Rows) > 0 {
				tables = append(tables, t)
			}
		}
	}
	return tables
}
