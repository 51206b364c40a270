package sparql

// Path is a property path. The types of this file are all the paths there are.
type Path interface{ isPath() }

// Link is one step along the predicate with this IRI.
type Link string

// Inverse is ^Path.
type Inverse struct{ Path Path }

// Sequence is First/Second.
type Sequence struct{ First, Second Path }

// Alternative is Left|Right.
type Alternative struct{ Left, Right Path }

// Repeat is Path? (Zero), Path+ (Many) or Path* (both).
type Repeat struct {
	Path       Path
	Zero, Many bool
}

// NegatedSet is one forward step along any predicate but these. A set with
// inverse members is translated to an Alternative with an Inverse.
type NegatedSet struct{ Excluded []Link }

func (Link) isPath()         {}
func (*Inverse) isPath()     {}
func (*Sequence) isPath()    {}
func (*Alternative) isPath() {}
func (*Repeat) isPath()      {}
func (*NegatedSet) isPath()  {}
