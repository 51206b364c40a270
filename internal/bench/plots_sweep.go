package bench

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

func (a *Accuracy) sweepPlots() []Plot {
	built := slices.DeleteFunc(slices.Clone(a.Sweep), func(s Setting) bool { return s.Refused != "" })
	if len(built) == 0 {
		return nil
	}
	slices.SortStableFunc(built, func(x, y Setting) int { return cmp.Compare(x.Keys, y.Keys) })
	plots := []Plot{sweepPlot("Accuracy against index size: all queries", built, func(s Setting) float64 { return s.Queries.GeoMean })}
	if built[0].WithClasses.Count > 0 {
		plots = append(plots, sweepPlot("Accuracy against index size: queries with classes", built, func(s Setting) float64 { return s.WithClasses.GeoMean }))
	}
	return plots
}

// sweepPlot takes settings in the order of their keys.
func sweepPlot(title string, settings []Setting, qError func(Setting) float64) Plot {
	const margin = 1.12
	low, high := math.Inf(1), 1.0
	for _, s := range settings {
		low, high = min(low, qError(s)), max(high, qError(s))
	}
	c := newCanvas(title, wideWidth, wideHeight)
	fewest, most := float64(max(1, settings[0].Keys)), float64(max(1, settings[len(settings)-1].Keys))
	x := c.horizontalAxis(max(1, fewest/2), most*2, "keys in the index")
	y := c.verticalAxis(max(1, low/margin), high*margin, "geometric mean q-error of "+indexEstimator)
	var marks []mark
	for _, s := range settings {
		at := mark{x: x.at(float64(s.Keys)), y: y.at(qError(s)), names: []string{s.Name}}
		c.dot(at.x, at.y, 4.5, colourOf(indexEstimator), 0.85, fmt.Sprintf("%s: %s keys, q-error %s", s.Name, grouped(float64(s.Keys)), figure(qError(s))))
		if same := slices.IndexFunc(marks, at.coincides); same >= 0 {
			marks[same].names = append(marks[same].names, s.Name)
		} else {
			marks = append(marks, at)
		}
	}
	c.label(marks)
	return Plot{title, c.finish()}
}

// mark is a point with the names of all that lies there.
type mark struct {
	x, y  float64
	names []string
}

func (m mark) coincides(other mark) bool { return math.Hypot(m.x-other.x, m.y-other.y) < 4 }

// labelBox is the room that a label or a dot takes, around its centre.
type labelBox struct{ x, y, width float64 }

const labelHeight = 14

func (b labelBox) overlaps(other labelBox) bool {
	return math.Abs(b.x-other.x) < (b.width+other.width)/2+3 && math.Abs(b.y-other.y) < labelHeight-2
}

// label names each mark at the nearest free place, with a line to it.
func (c *canvas) label(marks []mark) {
	var taken []labelBox
	for _, m := range marks {
		taken = append(taken, labelBox{m.x, m.y, 8})
	}
	for _, m := range marks {
		text := m.names[0]
		if len(m.names) == 2 {
			text += ", " + m.names[1]
		} else if len(m.names) > 2 {
			text += fmt.Sprintf(" and %d more", len(m.names)-1)
		}
		b := c.placeNear(m, textWidth(text), taken)
		taken = append(taken, b)
		if b.y == m.y {
			c.rule(m.x, m.y, b.x-math.Copysign(b.width/2, b.x-m.x), m.y, 0.4)
		} else {
			c.rule(m.x, m.y, m.x, b.y-math.Copysign(labelHeight/2, b.y-m.y), 0.4)
		}
		c.text(b.x, b.y+4, "middle", text)
	}
}

// placeNear tries left and right of a mark, and then ever further above and below it.
func (c *canvas) placeNear(m mark, width float64, taken []labelBox) labelBox {
	const gap, lines = 12, 6
	places := []labelBox{{m.x - width/2 - gap, m.y, width}, {m.x + width/2 + gap, m.y, width}}
	x := max(c.left+width/2, min(m.x, c.right-width/2))
	for line := 1.0; line <= lines; line++ {
		places = append(places, labelBox{x, m.y - line*labelHeight - 4, width}, labelBox{x, m.y + line*labelHeight + 4, width})
	}
	for _, b := range places {
		inside := b.x-width/2 >= c.left && b.x+width/2 <= c.right && b.y >= c.top && b.y <= c.bottom-labelHeight/2
		if inside && !slices.ContainsFunc(taken, b.overlaps) {
			return b
		}
	}
	return places[2]
}
