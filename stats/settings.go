package stats

import (
	"errors"
	"fmt"
	"slices"

	"github.com/strata-sparql/strata/stats/internal/count"
	"github.com/strata-sparql/strata/typeinfer"
)

// Algorithm chooses the keys that a triple (s, p, o) adds to the index.
type Algorithm string

const (
	// Stored is the paper's ST: the declared domains and ranges of p and of each
	// of its super-properties.
	Stored Algorithm = "stored"
	// All is the paper's AL: all types of s with all types of o.
	All Algorithm = "all"
	// Levels is the paper's LV: p's declared domains and ranges, and the types of
	// s and o in a strip around them.
	Levels Algorithm = "levels"
)

var algorithms = map[Algorithm]count.Algorithm{Stored: count.Stored, All: count.All, Levels: count.Levels}

// Settings say which index to build. They are kept with it.
type Settings struct {
	Algorithm Algorithm `json:"algorithm"`
	// Up and Down are the levels of the strip above and below the declared
	// classes. Only Levels uses them.
	Up         int                  `json:"up"`
	Down       int                  `json:"down"`
	Vocabulary typeinfer.Vocabulary `json:"vocabulary"`
	// Exclude leaves out of the keys every class whose IRI starts with one of
	// these. Its instances still count under its superclasses.
	Exclude []string `json:"exclude,omitempty"`
	// MaxKeys is the most schema triples that the index may have.
	MaxKeys int `json:"max_keys"`
}

// DefaultSettings returns LV(2,2) over RDFS, with at most two million keys.
func DefaultSettings() Settings {
	return Settings{Algorithm: Levels, Up: 2, Down: 2, Vocabulary: typeinfer.RDFS(), MaxKeys: 2_000_000}
}

// Validate returns an error that says what is wrong with the settings, if anything.
func (s Settings) Validate() error {
	_, known := algorithms[s.Algorithm]
	switch {
	case !known:
		return fmt.Errorf("unknown algorithm %q: use stored, all or levels", s.Algorithm)
	case s.Up < 0 || s.Down < 0:
		return fmt.Errorf("levels cannot be negative: up is %d and down is %d", s.Up, s.Down)
	case s.MaxKeys < 1:
		return fmt.Errorf("the limit on keys must be at least 1, not %d", s.MaxKeys)
	case slices.Contains(s.Exclude, ""):
		return errors.New("an empty prefix would exclude every class")
	}
	return nil
}

// String returns the paper's name for the algorithm: ST, AL or LV(up,down).
func (s Settings) String() string {
	switch s.Algorithm {
	case Stored:
		return "ST"
	case All:
		return "AL"
	}
	return fmt.Sprintf("LV(%d,%d)", s.Up, s.Down)
}

func (s Settings) rule() count.Rule {
	return count.Rule{Algorithm: algorithms[s.Algorithm], Up: s.Up, Down: s.Down}
}

func (s Settings) clone() Settings {
	v := &s.Vocabulary
	for _, list := range []*[]string{&s.Exclude, &v.Type, &v.SubClass, &v.SubProperty, &v.Domain, &v.Range} {
		*list = slices.Clone(*list)
	}
	return s
}

// deepestStep is the most levels tried after a setting that passed the limit,
// which bounds the number of attempts.
const deepestStep = 4

// narrower returns the next setting to try after one with too many keys. Levels
// below go first, since each multiplies the keys and a level above only adds some.
func (s Settings) narrower() (Settings, bool) {
	switch {
	case s.Algorithm == Stored:
		return s, false
	case s.Algorithm == All:
		s.Algorithm, s.Up, s.Down = Levels, DefaultSettings().Up, deepestStep
	case s.Down > 0:
		s.Down = min(s.Down-1, deepestStep)
	case s.Up > 0:
		s.Up = min(s.Up-1, deepestStep)
	default:
		s.Algorithm = Stored
	}
	return s, true
}
