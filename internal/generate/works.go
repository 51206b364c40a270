package generate

import (
	"slices"

	"github.com/strata-sparql/strata/rdf"
)

// mostWorks is the most that one person creates. Everyone whose profession makes anything has a work 0.
const mostWorks = 10

func workTerm(maker, rank int) rdf.Term { return entity("work", maker*mostWorks+rank) }

func (g *generator) works(maker int) {
	job := g.professionOf(maker)
	if job.makes == none {
		return
	}
	d := g.dice(ofWork, maker)
	hometown, born := g.circleOf(maker)
	for rank := range 1 + d.skewed(mostWorks) {
		g.describe(workTerm(maker, rank), job.makes, title(d))
		g.say(job.credit, personTerm(maker))
		g.say(created, year(born+18+rank+d.below(3)))
		switch job.makes {
		case painting:
			g.say(depicts, cityTerm(hometown))
		case book:
			g.say(pages, integer(90+d.skewed(900)))
		case paper:
			g.say(pages, integer(4+d.skewed(40)))
			g.references(d, maker)
		}
	}
}

// references gives a paper its citations, and sometimes a co-author from among the cited.
func (g *generator) references(d *dice, maker int) {
	const mostCitations = 8
	cited := make([]int, 0, mostCitations)
	for range 1 + d.skewed(mostCitations) {
		if other, found := g.colleague(d, maker); found && !slices.Contains(cited, other) {
			cited = append(cited, other)
			g.say(cites, workTerm(other, 0))
		}
	}
	if len(cited) > 0 && d.percent(40) {
		g.say(author, personTerm(cited[0]))
	}
}
