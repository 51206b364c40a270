package generate

import "math/bits"

// world answers questions about entities by their numbers.
type world struct{ seed uint64 }

// topic keeps the dice for different facts about one entity independent.
type topic uint64

const (
	ofCountry topic = iota
	ofCity
	ofCityCountry
	ofPerson
	ofProfession
	ofBirthplace
	ofFriendship
	ofMarriage
	ofWork
)

// dice is the SplitMix64 generator, which can start anywhere at no cost. It uses
// integers alone, so every machine makes the same graph.
type dice struct{ state uint64 }

func (w world) dice(t topic, n int) *dice {
	d := dice{w.seed}
	d.state = d.next() + uint64(t)
	d.state = d.next() + uint64(n)
	d.state = d.next()
	return &d
}

func (d *dice) next() uint64 {
	d.state += 0x9E3779B97F4A7C15
	z := d.state
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}

// scale multiplies n by fraction, which counts in units of 2⁻⁶⁴.
func scale(n, fraction uint64) uint64 {
	high, _ := bits.Mul64(n, fraction)
	return high
}

func (d *dice) below(n int) int { return int(scale(uint64(n), d.next())) }

func (d *dice) percent(p int) bool { return d.below(100) < p }

// skewed returns a number below n by a power law: half of them fall in the first eighth.
func (d *dice) skewed(n int) int {
	u := d.next()
	return int(scale(uint64(n), scale(scale(u, u), u)))
}

func pick[T any](d *dice, choices []T) T { return choices[d.below(len(choices))] }
