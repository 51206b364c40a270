package sparql_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/strata-sparql/strata/sparql"
)

func FuzzParse(f *testing.F) {
	for _, c := range append(queryCases, updateCases...) {
		f.Add(prologue + c.text)
	}
	for _, cases := range []map[string]string{queryErrors, updateErrors} {
		for marked := range cases {
			f.Add(strings.Replace(marked, "§", "", 1))
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, err := sparql.ParseUpdate(text, sparql.ParseOptions{})
		checkLocated(t, text, err)
		q, err := sparql.ParseQuery(text, sparql.ParseOptions{})
		if checkLocated(t, text, err); err == nil && q.Form == sparql.Select {
			printed := sparql.Printer{}.Expression(&sparql.Exists{Pattern: q.Root})
			if _, err := sparql.ParseQuery("ASK { FILTER "+printed+"}", sparql.ParseOptions{MaxDepth: 10_000}); err != nil {
				t.Errorf("%s was printed as %s: %v", text, printed, err)
			}
		}
	})
}

func checkLocated(t *testing.T, text string, err error) {
	fault, ok := errors.AsType[*sparql.SyntaxError](err)
	if err != nil && (!ok || fault.Line < 1 || fault.Column > len(text)+1 || strings.Contains(fault.Message, "expected ,")) {
		t.Errorf("%q: %v", text, err)
	}
}
