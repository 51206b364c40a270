package bench

import (
	"fmt"
	"html"
	"math"
	"strconv"
	"strings"
)

// canvas draws one SVG plot. It uses presentation attributes only, so a page with
// a strict content security policy can hold it, and currentColor for all but the
// data, so it suits a light or a dark page.
type canvas struct {
	strings.Builder
	// left, right, top and bottom frame the data.
	left, right, top, bottom float64
}

// palette is from Okabe and Ito's colours, which the colour-blind can tell apart.
var palette = []string{"#D55E00", "#3A9AD9", "#CC79A7", "#009E73", "#E69F00"}

func newCanvas(title string, width, height float64) *canvas {
	c := &canvas{left: 58, right: width - 16, top: 14, bottom: height - 44}
	c.printf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %g %g" role="img" aria-label="%s" font-family="system-ui, sans-serif" font-size="12" fill="currentColor">`,
		width, height, escaped(title))
	return c
}

func (c *canvas) printf(format string, arguments ...any) {
	_, _ = fmt.Fprintf(c, format, arguments...) // A Builder never fails.
}

func (c *canvas) finish() string { return c.String() + "</svg>" }

// escaped also drops what XML cannot hold.
func escaped(text string) string {
	return html.EscapeString(strings.NewReplacer("\uFFFE", "", "\uFFFF", "").Replace(printable(text)))
}

func (c *canvas) text(x, y float64, anchor, text string) {
	c.printf(`<text x="%.1f" y="%.1f" text-anchor="%s">%s</text>`, x, y, anchor, escaped(text))
}

func (c *canvas) rule(x1, y1, x2, y2, opacity float64) {
	c.printf(`<path d="M%.1f %.1fL%.1f %.1f" stroke="currentColor" stroke-opacity="%g"/>`, x1, y1, x2, y2, opacity)
}

func (c *canvas) dot(x, y, radius float64, colour string, opacity float64, tip string) {
	c.printf(`<circle cx="%.1f" cy="%.1f" r="%g" fill="%s" fill-opacity="%g"><title>%s</title></circle>`, x, y, radius, colour, opacity, escaped(tip))
}

// legend takes a line from the top of the frame.
func (c *canvas) legend(names, colours []string) {
	x := c.left
	for i, name := range names {
		c.dot(x+5, c.top-2, 5, colours[i], 1, name)
		c.text(x+15, c.top+2, "start", name)
		x += textWidth(name) + 34
	}
	c.top += 22
}

// textWidth guesses the room that a label needs.
func textWidth(text string) float64 { return 6.4 * float64(len([]rune(text))) }

// axis is a logarithmic scale from low to high, drawn from start to end.
type axis struct {
	low, high  float64
	start, end float64
}

func (a axis) at(value float64) float64 {
	share := math.Log(max(value, a.low)/a.low) / math.Log(a.high/a.low)
	return a.start + min(share, 1)*(a.end-a.start)
}

// decadeAbove returns the least power of ten, from 10 up, that is not below x.
func decadeAbove(x float64) float64 { return math.Pow(10, math.Ceil(math.Log10(max(x, 10)))) }

// ticks returns round values: powers of ten on a long axis, and finer ones on a short one.
func (a axis) ticks() []float64 {
	const most = 8
	decades := math.Log10(a.high / a.low)
	multiples, step := []float64{1}, int(math.Ceil(decades/most))
	switch {
	case decades < 0.3:
		multiples = []float64{1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 9}
	case decades < 0.8:
		multiples = []float64{1, 1.5, 2, 3, 4, 5, 7}
	case decades < 2.1:
		multiples = []float64{1, 2, 5}
	}
	var ticks []float64
	for power := int(math.Floor(math.Log10(a.low))); math.Pow10(power) <= a.high; power += max(step, 1) {
		for _, multiple := range multiples {
			if tick := multiple * math.Pow10(power); tick >= a.low && tick <= a.high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

func tickLabel(value float64) string {
	for _, suffix := range []string{"", "k", "M", "G"} {
		if value < 1000 {
			return strconv.FormatFloat(value, 'g', 3, 64) + suffix
		}
		value /= 1000
	}
	return fmt.Sprintf("1e%.0f", math.Log10(value)+12)
}

const gridOpacity = 0.12

func (c *canvas) horizontalAxis(low, high float64, label string) axis {
	a := axis{low, high, c.left, c.right}
	for _, tick := range a.ticks() {
		c.rule(a.at(tick), c.top, a.at(tick), c.bottom, gridOpacity)
		c.text(a.at(tick), c.bottom+16, "middle", tickLabel(tick))
	}
	c.text((c.left+c.right)/2, c.bottom+36, "middle", label)
	return a
}

func (c *canvas) verticalAxis(low, high float64, label string) axis {
	a := axis{low, high, c.bottom, c.top}
	for _, tick := range a.ticks() {
		c.rule(c.left, a.at(tick), c.right, a.at(tick), gridOpacity)
		c.text(c.left-7, a.at(tick)+4, "end", tickLabel(tick))
	}
	c.printf(`<text transform="translate(14 %.1f) rotate(-90)" text-anchor="middle">%s</text>`, (c.top+c.bottom)/2, escaped(label))
	return a
}
