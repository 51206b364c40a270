package bench

import (
	"fmt"
	"slices"

	"github.com/strata-sparql/strata/planner"
)

// Plot is an SVG element without styles or scripts, in which all text is escaped.
type Plot struct {
	Title string `json:"title"`
	SVG   string `json:"svg"`
}

const (
	squareSide            = 320
	wideWidth, wideHeight = 560, 320
)

// Plots returns every plot of the report.
func (a *Accuracy) Plots() []Plot {
	return slices.Concat(a.scatterPlots(), a.errorPlots(), a.sweepPlots())
}

// colourOf gives an estimator the same colour in every report.
func colourOf(estimator string) string {
	return palette[slices.Index(planner.Estimators(), estimator)%len(palette)]
}

// scatterPlots sets estimated against actual rows for each estimator, on equal axes.
func (a *Accuracy) scatterPlots() []Plot {
	most := 1.0
	for _, m := range a.Queries {
		most = max(most, float64(m.Rows))
		for _, o := range m.Outcomes {
			most = max(most, o.Estimated)
		}
	}
	most = decadeAbove(most)
	var plots []Plot
	for i, e := range a.Estimators {
		title := "Estimated against actual rows: " + e.Name
		c := newCanvas(title, squareSide, squareSide-16)
		x, y := c.horizontalAxis(1, most, "actual rows"), c.verticalAxis(1, most, "estimated rows")
		c.rule(c.left, c.bottom, c.right, c.top, 0.5)
		for _, m := range a.Queries {
			estimated := m.Outcomes[i].Estimated
			tip := fmt.Sprintf("%s: estimated %s, actual %s", m.Name, grouped(estimated), grouped(float64(m.Rows)))
			c.dot(x.at(float64(m.Rows)), y.at(estimated), 2.6, colourOf(e.Name), 0.6, tip)
		}
		plots = append(plots, Plot{title, c.finish()})
	}
	return plots
}

func (a *Accuracy) errorPlots() []Plot { return []Plot{a.shapePlot(), a.sharePlot()} }

func (a *Accuracy) errorCanvas(title string) (c *canvas, worst float64) {
	c = newCanvas(title, wideWidth, wideHeight)
	var names, colours []string
	for _, e := range a.Estimators {
		names, colours, worst = append(names, e.Name), append(colours, colourOf(e.Name)), max(worst, e.Queries.Max)
	}
	c.legend(names, colours)
	return c, decadeAbove(worst)
}

func (a *Accuracy) shapePlot() Plot {
	const title = "Q-error by shape"
	c, worst := a.errorCanvas(title)
	y := c.verticalAxis(1, worst, "q-error")
	c.text((c.left+c.right)/2, c.bottom+38, "middle", "dot: median, bar: to the 95th percentile, line: to the maximum")
	for i, e := range a.Estimators {
		shapes := slices.DeleteFunc(slices.Clone(e.Groups), func(g Group) bool { return g.By != byShape })
		band := (c.right - c.left) / float64(len(shapes))
		step := min(22, band/float64(len(a.Estimators)+1))
		for j, shape := range shapes {
			middle, d := c.left+band*(float64(j)+0.5), shape.Queries
			if i == 0 {
				c.text(middle, c.bottom+20, "middle", shape.Value)
			}
			x := middle + step*(float64(i)-float64(len(a.Estimators)-1)/2)
			c.printf(`<path d="M%.1f %.1fV%.1f" stroke="%s"/>`, x, y.at(d.Median), y.at(d.Max), colourOf(e.Name))
			c.printf(`<path d="M%.1f %.1fV%.1f" stroke="%s" stroke-width="%.1f" stroke-opacity="0.5"/>`, x, y.at(d.Median), y.at(d.P95), colourOf(e.Name), step/2)
			tip := fmt.Sprintf("%s, %s: median %s, p95 %s, max %s", e.Name, shape.Value, figure(d.Median), figure(d.P95), figure(d.Max))
			c.dot(x, y.at(d.Median), 5.5, colourOf(e.Name), 1, tip)
		}
	}
	return Plot{title, c.finish()}
}

// sharePlot shows every quantile of the q-error.
func (a *Accuracy) sharePlot() Plot {
	const title = "Q-error of all queries, from best to worst"
	c, worst := a.errorCanvas(title)
	y := c.verticalAxis(1, worst, "q-error")
	x := func(share float64) float64 { return c.left + share*(c.right-c.left) }
	for percent := 0; percent <= 100; percent += 25 {
		at := x(float64(percent) / 100)
		c.rule(at, c.top, at, c.bottom, gridOpacity)
		c.text(at, c.bottom+20, "middle", fmt.Sprintf("%d%%", percent))
	}
	c.text(x(0.5), c.bottom+38, "middle", "share of queries with at most this error")
	for i, e := range a.Estimators {
		var errors []float64
		for _, m := range a.Queries {
			errors = append(errors, m.Outcomes[i].QError)
		}
		slices.Sort(errors)
		c.printf(`<path fill="none" stroke="%s" stroke-width="2" d="M%.1f %.1f`, colourOf(e.Name), c.left, y.at(errors[0]))
		for rank, qError := range errors {
			c.printf("V%.1fH%.1f", y.at(qError), x(float64(rank+1)/float64(len(errors))))
		}
		c.printf(`"/>`)
	}
	return Plot{title, c.finish()}
}
