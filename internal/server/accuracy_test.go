package server

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/strata-sparql/strata/planner"
)

func TestAccuracyComparesEveryEstimator(t *testing.T) {
	response, err := simpleSite(t).open(posting("/accuracy?queries=8&seed=3", "", ""))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	var got accuracyAnswer
	if err := json.NewDecoder(response.Body).Decode(&got); err != nil {
		t.Fatal(err)
	}
	estimators := planner.Estimators()
	if got.Queries != 8 || len(got.Estimators) != len(estimators) || len(got.Plots) <= len(estimators) {
		t.Fatalf("got %d queries, %d estimators and %d plots", got.Queries, len(got.Estimators), len(got.Plots))
	}
	for i, e := range got.Estimators {
		if e.Name != estimators[i] || e.Median < 1 || e.Max < e.Median || !strings.HasPrefix(got.Plots[i].SVG, "<svg ") {
			t.Errorf("estimator %d is %+v", i, e)
		}
	}
}

func TestAccuracyRefusals(t *testing.T) {
	s := simpleSite(t)
	for _, parameter := range []string{"queries=0", "queries=501", "queries=many", "seed=-1"} {
		s.do(posting("/accuracy?"+parameter, "", "")).want(http.StatusBadRequest, "must be a whole number")
	}
	s.do(getting("/accuracy")).want(http.StatusMethodNotAllowed)
	newSite(t).serve("").do(posting("/accuracy", "", "")).want(http.StatusUnprocessableEntity, "no query could be drawn")

	guarded := newSite(t)
	guarded.options.Token, guarded.options.AuthReads, guarded.options.Timeout = "open sesame", true, time.Nanosecond
	guarded.serve(people).do(posting("/accuracy", "", "")).want(http.StatusUnauthorized)
	guarded.do(posting("/accuracy", "", "", "Authorization", "Bearer open sesame")).want(http.StatusGatewayTimeout)
}
