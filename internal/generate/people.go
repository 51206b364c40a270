package generate

import (
	"time"

	"github.com/strata-sparql/strata/rdf"
)

type profession struct {
	class rdf.Term
	// share is the percentage of people who have the profession.
	share int
	// academics work for universities, and the self-employed for nobody.
	academic, selfEmployed bool
	// makes is the class of their works, if any, and credit the property that names them on one.
	makes, credit rdf.Term
}

var professions = []profession{
	{class: person, share: 30},
	{class: engineer, share: 20},
	{class: teacher, share: 14},
	{class: biologist, share: 10, academic: true, makes: paper, credit: author},
	{class: physicist, share: 7, academic: true, makes: paper, credit: author},
	{class: musician, share: 7, selfEmployed: true, makes: album, credit: recordedBy},
	{class: writer, share: 5, selfEmployed: true, makes: book, credit: author},
	{class: painter, share: 3, selfEmployed: true, makes: painting, credit: paintedBy},
	{class: mathematician, share: 3, academic: true, makes: paper, credit: author},
	{class: philosopher, share: 1, academic: true, makes: book, credit: author},
}

// circleSize people with consecutive numbers form a circle. They are of an age,
// mostly from one city, and likely to know each other.
const circleSize = 6

func personTerm(n int) rdf.Term { return entity("person", n) }

func (w world) professionOf(n int) *profession {
	roll, i := w.dice(ofProfession, n).below(100), 0
	for ; roll >= professions[i].share; i++ {
		roll -= professions[i].share
	}
	return &professions[i]
}

// circleOf returns the city that a person's circle comes from, and the year of the person's birth.
func (w world) circleOf(n int) (city, born int) {
	first := n - n%circleSize
	d := w.dice(ofBirthplace, first)
	return d.skewed(citiesBefore(first)), 1990 - d.below(45) - d.below(45) + n%circleSize
}

// colleague returns an earlier person of the same profession, most often a famous one.
func (w world) colleague(d *dice, n int) (int, bool) {
	const searched = 40
	own, from := w.professionOf(n), d.skewed(n)
	for other := from; other < min(n, from+searched); other++ {
		if w.professionOf(other) == own {
			return other, true
		}
	}
	return 0, false
}

func (g *generator) person(n int) {
	d, job := g.dice(ofPerson, n), g.professionOf(n)
	birthplace, born := g.circleOf(n)
	moved := func(from, percent int) int {
		if d.percent(percent) {
			return d.skewed(citiesBefore(n))
		}
		return from
	}
	family := name(d, familyEndings)
	g.describe(personTerm(n), job.class, name(d, givenEndings)+" "+family)
	if job.class == mathematician && d.percent(20) {
		g.say(isA, philosopher)
	}
	g.say(familyName, rdf.NewString(family))
	if d.percent(90) {
		day := time.Date(born, time.January, 1+d.below(365), 0, 0, 0, 0, time.UTC)
		g.say(birthDate, rdf.NewLiteral(day.Format(time.DateOnly), xsdDate.Value))
	}
	if d.percent(25) {
		g.say(height, hundredths(150+d.below(25)+d.below(25)))
	}
	birthplace = moved(birthplace, 15)
	home := moved(birthplace, 35)
	g.say(bornIn, cityTerm(birthplace))
	g.say(livesIn, cityTerm(home))
	g.say(citizenOf, countryTerm(g.countryOf(birthplace)))
	if abroad := g.countryOf(home); abroad != g.countryOf(birthplace) && d.percent(30) {
		g.say(citizenOf, countryTerm(abroad))
	}
	if job.academic || d.percent(30) {
		g.say(studiedAt, organizationTerm(moved(birthplace, 50), 0))
	}
	if job.academic {
		g.say(worksFor, organizationTerm(moved(home, 10), 0))
	} else if !job.selfEmployed && d.percent(80) {
		g.say(worksFor, organizationTerm(moved(home, 10), 1+d.skewed(organizationsPerCity-1)))
	}
	g.relations(d, n)
}

func (g *generator) relations(d *dice, n int) {
	if g.professionOf(n).makes != none && d.percent(70) {
		if model, found := g.colleague(d, n); found {
			g.say(influencedBy, personTerm(model))
		}
	}
	first := n - n%circleSize
	if first > 0 && d.percent(40) {
		g.say(knows, personTerm(d.skewed(first)))
	}
	for other := first; other < n; other++ {
		if g.dice(ofFriendship, n*circleSize+other-first).percent(35) {
			g.mutual(knows, other)
		}
	}
	if n%2 == 1 && g.dice(ofMarriage, n).percent(30) {
		g.mutual(marriedTo, n-1)
	}
}

// mutual links the subject and another person both ways.
func (g *generator) mutual(property rdf.Term, other int) {
	self, partner := g.subject, personTerm(other)
	g.say(property, partner)
	g.subject = partner
	g.say(property, self)
	g.subject = self
}
