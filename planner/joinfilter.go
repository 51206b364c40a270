package planner

// joinFilter is a condition that is applied as soon as its variables are settled.
type joinFilter struct {
	*condition
	// selectivity is the guessed share of rows that pass.
	selectivity float64
	// observed holds the shares that samples have shown.
	observed []observedShare
	// certainIn and possibleIn hold, for each variable, the relations that bind it.
	certainIn, possibleIn []relationSet
}

type observedShare struct {
	set   relationSet
	share float64
}

func (f *joinFilter) observe(set relationSet, share float64) {
	f.observed = append(f.observed, observedShare{set, share})
}

// passing returns the best knowledge of the share of a set's join that passes.
func (f *joinFilter) passing(set relationSet) float64 {
	share, closest := f.selectivity, 0
	for _, o := range f.observed {
		if common := (o.set & set).size(); common >= closest {
			share, closest = o.share, common
		}
	}
	return share
}

// appliesTo reports whether no relation outside set could change the filter's verdict.
func (f *joinFilter) appliesTo(set relationSet) bool {
	for i, certain := range f.certainIn {
		if certain&set == 0 && !f.possibleIn[i].subsetOf(set) {
			return false
		}
	}
	return set != 0
}

// newFilters returns the filters that apply to set, but to neither of two parts of it.
func (g *joinGraph) newFilters(set, left, right relationSet) []*joinFilter {
	var filters []*joinFilter
	for i := range g.filters {
		if f := &g.filters[i]; f.appliesTo(set) && !f.appliesTo(left) && !f.appliesTo(right) {
			filters = append(filters, f)
		}
	}
	return filters
}

// selectivity is the guessed share of a set's rows that its filters keep.
func (g *joinGraph) selectivity(set relationSet) float64 {
	share := 1.0
	for i := range g.filters {
		if g.filters[i].appliesTo(set) {
			share *= g.filters[i].selectivity
		}
	}
	return share
}
