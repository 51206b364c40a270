package bench

import (
	"fmt"
	"io"
	"strconv"
)

// WriteTable writes the targets side by side, and each query too if asked.
func (s *Speed) WriteTable(w io.Writer, each bool) error {
	heading := fmt.Sprintf("Queries: %d. Clients: %d. Timed runs of each query: %d.", len(s.Targets[0].Queries), s.Clients, s.Runs)
	tables := []table{s.summaryTable()}
	if each {
		tables = []table{s.queryTable(), tables[0]}
	}
	return writeText(w, heading, tables, s.problems())
}

// WriteJSON writes all that was measured.
func (s *Speed) WriteJSON(w io.Writer) error { return writeJSON(w, s) }

// WriteCSV writes a row for each target and query.
func (s *Speed) WriteCSV(w io.Writer) error {
	rows := [][]string{{"name", "target", "verdict", "rows", "first_ms", "median_ms", "problem"}}
	for _, target := range s.Targets {
		for _, t := range target.Queries {
			rows = append(rows, []string{t.Name, target.Name, string(t.Verdict), strconv.FormatUint(t.Rows, 10), exact(t.FirstMS), exact(t.MedianMS), t.Problem})
		}
	}
	return writeCSV(w, rows)
}

func (s *Speed) sideBySide(title, corner string) table {
	t := table{Title: title, Labels: 1, Header: []string{corner}}
	for _, target := range s.Targets {
		t.Header = append(t.Header, target.Name)
	}
	return t
}

func (s *Speed) summaryTable() table {
	t := s.sideBySide("Answers, and the times of those that are not wrong", "")
	line := func(label string, cell func(TargetSpeed) string) {
		row := []string{label}
		for _, target := range s.Targets {
			row = append(row, cell(target))
		}
		t.add(row)
	}
	for _, verdict := range []Verdict{Right, Unchecked, Wrong, Failed} {
		line(string(verdict), func(target TargetSpeed) string { return strconv.Itoa(target.Verdicts[verdict]) })
	}
	line("first run, geomean ms", func(target TargetSpeed) string { return figure(target.FirstMS.GeoMean) })
	line("geomean ms", func(target TargetSpeed) string { return figure(target.MedianMS.GeoMean) })
	line("median ms", func(target TargetSpeed) string { return figure(target.MedianMS.Median) })
	line("p95 ms", func(target TargetSpeed) string { return figure(target.MedianMS.P95) })
	line("max ms", func(target TargetSpeed) string { return figure(target.MedianMS.Max) })
	line("queries a second", func(target TargetSpeed) string { return figure(target.PerSecond) })
	if len(s.Targets) > 1 {
		line("time over the first's", func(target TargetSpeed) string { return figure(target.Relative) })
	}
	return t
}

func (s *Speed) queryTable() table {
	t := s.sideBySide("Median time, ms", "query")
	for i, query := range s.Targets[0].Queries {
		row := []string{query.Name}
		for _, target := range s.Targets {
			if timing := target.Queries[i]; timing.Problem != "" {
				row = append(row, string(timing.Verdict))
			} else {
				row = append(row, figure(timing.MedianMS))
			}
		}
		t.add(row)
	}
	return t
}

// problems lists each target's first few.
func (s *Speed) problems() []string {
	const shown = 10
	var lines []string
	for _, target := range s.Targets {
		found := 0
		for _, t := range target.Queries {
			if t.Problem == "" {
				continue
			}
			if found++; found <= shown {
				lines = append(lines, fmt.Sprintf("%s: %s: %s", target.Name, t.Name, t.Problem))
			}
		}
		if found > shown {
			lines = append(lines, fmt.Sprintf("%s: and %d more, which --format csv lists", target.Name, found-shown))
		}
	}
	return lines
}
