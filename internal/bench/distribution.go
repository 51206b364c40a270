package bench

import (
	"math"
	"slices"
)

// Distribution summarizes positive numbers. All of it is zero if there are none.
type Distribution struct {
	Count   int     `json:"count"`
	Median  float64 `json:"median"`
	P95     float64 `json:"p95"`
	P99     float64 `json:"p99"`
	Max     float64 `json:"max"`
	GeoMean float64 `json:"geomean"`
}

func distributionOf(values []float64) Distribution {
	if len(values) == 0 {
		return Distribution{}
	}
	sorted := slices.Sorted(slices.Values(values))
	// The nearest rank: a value that occurs, with at least that share at or below it.
	percentile := func(percent int) float64 { return sorted[(len(sorted)*percent+99)/100-1] }
	logarithms := 0.0
	for _, value := range sorted {
		logarithms += math.Log(value)
	}
	return Distribution{len(sorted), percentile(50), percentile(95), percentile(99), percentile(100), math.Exp(logarithms / float64(len(sorted)))}
}
