package generate

import (
	"strings"

	"github.com/strata-sparql/strata/rdf"
)

func term(name string) rdf.Term { return rdf.NewIRI(vocabularyNamespace + name) }

var (
	isA, label = rdf.NewIRI(rdf.RDFType), rdf.NewIRI(rdf.RDFSNamespace + "label")

	thing, xsdString       = rdf.NewIRI(rdf.OWLThing), rdf.NewIRI(rdf.XSDString)
	xsdInteger, xsdDecimal = rdf.NewIRI(rdf.XSDInteger), rdf.NewIRI(rdf.XSDDecimal)
	xsdDate, xsdYear       = rdf.NewIRI(rdf.XSDNamespace + "date"), rdf.NewIRI(rdf.XSDNamespace + "gYear")

	agent, person, organization = term("Agent"), term("Person"), term("Organization")
	scientist, physicist        = term("Scientist"), term("Physicist")
	biologist, mathematician    = term("Biologist"), term("Mathematician")
	artist, painter, musician   = term("Artist"), term("Painter"), term("Musician")
	writer, philosopher         = term("Writer"), term("Philosopher")
	engineer, teacher           = term("Engineer"), term("Teacher")
	university, company         = term("University"), term("Company")
	place, country              = term("Place"), term("Country")
	city, capital               = term("City"), term("Capital")
	work, publication, artwork  = term("Work"), term("Publication"), term("Artwork")
	paper, book                 = term("Paper"), term("Book")
	painting, album             = term("Painting"), term("Album")

	connectedTo, bornIn, livesIn = term("connectedTo"), term("bornIn"), term("livesIn")
	citizenOf, basedIn           = term("citizenOf"), term("basedIn")
	locatedIn, capitalOf         = term("locatedIn"), term("capitalOf")
	borders, twinnedWith         = term("borders"), term("twinnedWith")
	affiliatedWith               = term("affiliatedWith")
	worksFor, studiedAt          = term("worksFor"), term("studiedAt")
	knows, marriedTo             = term("knows"), term("marriedTo")
	influencedBy, cites          = term("influencedBy"), term("cites")
	creator, author              = term("creator"), term("author")
	paintedBy, recordedBy        = term("paintedBy"), term("recordedBy")
	depicts, motto               = term("depicts"), term("motto")
	familyName, birthDate        = term("familyName"), term("birthDate")
	height, population           = term("height"), term("population")
	founded, created, pages      = term("founded"), term("created"), term("pages")
)

var hierarchy = []struct {
	parent   rdf.Term
	children []rdf.Term
}{
	{thing, []rdf.Term{agent, place, work}},
	{agent, []rdf.Term{person, organization}},
	{person, []rdf.Term{scientist, artist, philosopher, engineer, teacher}},
	{scientist, []rdf.Term{physicist, biologist, mathematician}},
	{artist, []rdf.Term{painter, musician, writer}},
	{organization, []rdf.Term{university, company}},
	{place, []rdf.Term{country, city}},
	{city, []rdf.Term{capital}},
	{work, []rdf.Term{publication, artwork}},
	{publication, []rdf.Term{paper, book}},
	{artwork, []rdf.Term{painting, album}},
}

var none rdf.Term

var properties = []struct{ property, parent, from, to rdf.Term }{
	{connectedTo, none, agent, place},
	{bornIn, connectedTo, person, city},
	{livesIn, connectedTo, person, city},
	{citizenOf, connectedTo, person, country},
	{basedIn, connectedTo, organization, city},
	{locatedIn, none, place, place},
	{capitalOf, locatedIn, capital, country},
	{borders, none, country, country},
	{twinnedWith, none, city, city},
	{affiliatedWith, none, person, organization},
	{worksFor, affiliatedWith, person, organization},
	{studiedAt, affiliatedWith, person, university},
	{knows, none, person, person},
	{marriedTo, knows, person, person},
	{influencedBy, none, person, person},
	{creator, none, work, person},
	{author, creator, publication, person},
	{paintedBy, creator, painting, painter},
	{recordedBy, creator, album, musician},
	{cites, none, publication, publication},
	{depicts, none, painting, place},
	{motto, none, place, rdf.NewIRI(rdf.RDFLangString)},
	{familyName, none, person, xsdString},
	{birthDate, none, person, xsdDate},
	{height, none, person, xsdDecimal},
	{population, none, place, xsdInteger},
	{founded, none, organization, xsdYear},
	{created, none, work, xsdYear},
	{pages, none, publication, xsdInteger},
}

func (g *generator) schema() {
	define := func(t rdf.Term, class string) {
		g.describe(t, rdf.NewIRI(class), strings.TrimPrefix(t.Value, vocabularyNamespace))
	}
	for _, level := range hierarchy {
		for _, class := range level.children {
			define(class, rdf.RDFSNamespace+"Class")
			g.say(rdf.NewIRI(rdf.RDFSSubClassOf), level.parent)
		}
	}
	for _, p := range properties {
		define(p.property, rdf.RDFNamespace+"Property")
		g.say(rdf.NewIRI(rdf.RDFSDomain), p.from)
		g.say(rdf.NewIRI(rdf.RDFSRange), p.to)
		if p.parent != none {
			g.say(rdf.NewIRI(rdf.RDFSSubPropertyOf), p.parent)
		}
	}
}
