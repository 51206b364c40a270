package typeinfer

import (
	"math"
	"slices"
)

// Parents returns the direct superclasses of c in ascending order. Only Top has
// none.
func (s *Schema) Parents(c Class) []Class { return s.parents.of(c) }

// Children returns the direct subclasses of c in ascending order.
func (s *Schema) Children(c Class) []Class { return s.children().of(c) }

// Ancestors returns c and every class above it, in ascending order.
func (s *Schema) Ancestors(c Class) []Class {
	if known := s.ancestors[c].Load(); known != nil {
		return *known
	}
	ancestors := s.parents.reach([]Class{c}, math.MaxInt)
	slices.Sort(ancestors)
	s.ancestors[c].Store(&ancestors)
	return ancestors
}

// IsA reports whether c is super or lies below it.
func (s *Schema) IsA(c, super Class) bool {
	if c == super || super == Top {
		return true
	}
	_, found := slices.BinarySearch(s.Ancestors(c), super)
	return found
}

// Within reports whether super is at most so many steps above c.
func (s *Schema) Within(c, super Class, steps int) bool {
	switch {
	case c == super:
		return true
	case steps <= 0 || !s.IsA(c, super):
		return false
	case steps <= 2: // the usual levels, for which no set of visited classes is needed
		return slices.ContainsFunc(s.Parents(c), func(parent Class) bool { return s.Within(parent, super, steps-1) })
	}
	return slices.Contains(s.parents.reach([]Class{c}, steps), super)
}

// Strip returns the classes at most up steps above, or at most down steps
// below, one of the given classes, in ascending order.
func (s *Schema) Strip(classes []Class, up, down int) []Class {
	strip := s.parents.reach(classes, up)
	if down > 0 {
		strip = append(strip, s.children().reach(classes, down)...)
	}
	slices.Sort(strip)
	return slices.Compact(strip)
}

// adjacency holds the edges that leave each class, back to back.
type adjacency struct {
	starts  []uint32
	targets []Class
}

type edge struct{ from, to Class }

func newAdjacency(classes int, edges []edge) adjacency {
	starts := make([]uint32, classes+2)
	for _, e := range edges {
		starts[e.from+2]++
	}
	for c := 2; c < len(starts); c++ {
		starts[c] += starts[c-1]
	}
	targets := make([]Class, len(edges))
	for _, e := range edges {
		targets[starts[e.from+1]] = e.to
		starts[e.from+1]++
	}
	return adjacency{starts[:classes+1], targets}
}

func (a adjacency) len() int { return len(a.starts) - 1 }

func (a adjacency) of(c Class) []Class {
	return a.targets[a.starts[c]:a.starts[c+1]:a.starts[c+1]]
}

func (a adjacency) reversed() adjacency {
	edges := make([]edge, 0, len(a.targets))
	for c := range Class(a.len()) {
		for _, target := range a.of(c) {
			edges = append(edges, edge{target, c})
		}
	}
	return newAdjacency(a.len(), edges)
}

// reach returns the classes at most steps edges from start, nearest first.
func (a adjacency) reach(start []Class, steps int) []Class {
	var reached []Class
	seen := map[Class]bool{}
	visit := func(classes []Class) {
		for _, c := range classes {
			if !seen[c] {
				seen[c] = true
				reached = append(reached, c)
			}
		}
	}
	visit(start)
	for done := 0; steps > 0 && done < len(reached); steps-- {
		frontier := reached[done:]
		done = len(reached)
		for _, c := range frontier {
			visit(a.of(c))
		}
	}
	return reached
}

// sinks returns the classes with no edge out of their own cycle. It finds the
// cycles by Tarjan's algorithm for strongly connected components.
func (a adjacency) sinks() []Class {
	const finished = math.MaxUint32
	var sinks, stack []Class
	low := make([]uint32, a.len()) // 0 until visited
	var visit func(c Class)
	visit = func(c Class) {
		stack = append(stack, c)
		depth := uint32(len(stack))
		low[c] = depth
		for _, next := range a.of(c) {
			if low[next] == 0 {
				visit(next)
			}
			low[c] = min(low[c], low[next])
		}
		if low[c] < depth {
			return
		}
		cycle := stack[depth-1:]
		stack = stack[:depth-1]
		leaves := slices.ContainsFunc(cycle, func(member Class) bool {
			return slices.ContainsFunc(a.of(member), func(next Class) bool { return low[next] == finished })
		})
		if !leaves {
			sinks = append(sinks, cycle...)
		}
		for _, member := range cycle {
			low[member] = finished
		}
	}
	for c := range Class(a.len()) {
		if low[c] == 0 {
			visit(c)
		}
	}
	return sinks
}
