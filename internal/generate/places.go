package generate

import "github.com/strata-sparql/strata/rdf"

const (
	countries     = 24
	peoplePerCity = 60
	// A city's first organization is its university, and the rest are companies.
	organizationsPerCity = 4
)

// citiesBefore returns how many cities exist when a person is born. The first ones are the capitals.
func citiesBefore(person int) int { return countries + person/peoplePerCity }

func cityTerm(n int) rdf.Term    { return entity("city", n) }
func countryTerm(n int) rdf.Term { return entity("country", n) }

func organizationTerm(city, rank int) rdf.Term {
	return entity("organization", city*organizationsPerCity+rank)
}

func (w world) countryOf(city int) int {
	if city < countries {
		return city
	}
	return w.dice(ofCityCountry, city).skewed(countries)
}

func (g *generator) country(n int) {
	d := g.dice(ofCountry, n)
	called := openings[n%len(openings)] + pick(d, middles) + pick(d, countryEndings)
	g.describe(countryTerm(n), country, called)
	g.say(population, integer((200_000_000+d.below(50_000_000))/(n+1)))
	for _, m := range mottoes {
		g.say(motto, rdf.NewLangString(m.text+called, m.language))
	}
	// The countries lie on a ring, and each touches two on either side.
	for _, step := range []int{-2, -1, 1, 2} {
		g.say(borders, countryTerm((n+step+countries)%countries))
	}
}

func (g *generator) city(n int) {
	d, self := g.dice(ofCity, n), cityTerm(n)
	called := name(d, cityEndings)
	if n < countries {
		g.describe(self, capital, called)
		g.say(capitalOf, countryTerm(n))
	} else {
		g.describe(self, city, called)
	}
	g.say(locatedIn, countryTerm(g.countryOf(n)))
	g.say(population, integer(2000+(6_000_000+d.below(3_000_000))/(n+1)))
	if n > 0 && d.percent(60) {
		twin := cityTerm(d.skewed(n))
		g.say(twinnedWith, twin)
		g.subject = twin
		g.say(twinnedWith, self)
	}
	for rank := range organizationsPerCity {
		if rank == 0 {
			g.describe(organizationTerm(n, rank), university, "University of "+called)
			g.say(founded, year(1200+d.below(650)))
		} else {
			g.describe(organizationTerm(n, rank), company, name(d, familyEndings)+" "+pick(d, trades))
			g.say(founded, year(1920-d.skewed(120)))
		}
		g.say(basedIn, self)
	}
}
