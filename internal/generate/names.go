package generate

// Names are strung from syllables, so that they read well and belong to nobody.
var (
	openings = []string{
		"Al", "Bel", "Cor", "Dra", "El", "Fen", "Gal", "Hal", "Is", "Jor", "Kel", "Lum",
		"Mor", "Nev", "Or", "Pel", "Quen", "Ros", "Syl", "Tor", "Ul", "Vey", "Wyn", "Zar",
	}
	middles = []string{"a", "e", "i", "o", "u", "ari", "eno", "ila", "ove", "umi", "ada", "ebri", "ö", "é"}

	givenEndings   = []string{"n", "ra", "s", "th", "lin", "x", "mir", "ve"}
	familyEndings  = []string{"wick", "dane", "quist", "mont", "vorn", "sky", "thal", "berry"}
	cityEndings    = []string{"ford", "haven", "burg", "mouth", "field", "port", "dale", "bridge"}
	countryEndings = []string{"nia", "land", "stan", "mark"}

	trades     = []string{"Works", "Instruments", "Foods", "Shipping", "Textiles", "Press", "Motors", "Glass"}
	adjectives = []string{"Silent", "Hidden", "Distant", "Golden", "Broken", "Infinite", "Early", "Restless", "Hollow", "Northern"}
	nouns      = []string{"River", "Garden", "Lattice", "Harbour", "Spiral", "Winter", "Mirror", "Orchard", "Signal", "Tide", "Lantern"}

	mottoes = []struct{ language, text string }{
		{"en", "Onward, "}, {"de", "Vorwärts, "}, {"fr", "En avant, "}, {"es", "Adelante, "},
	}
)

func name(d *dice, endings []string) string {
	return openings[d.skewed(len(openings))] + pick(d, middles) + pick(d, endings)
}

func title(d *dice) string { return "The " + pick(d, adjectives) + " " + pick(d, nouns) }
