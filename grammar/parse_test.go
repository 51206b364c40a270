package grammar

import (
	"errors"
	"strings"
	"testing"
)

func leaves(n Node) []string {
	if n.Symbol() < firstRule {
		return []string{n.Text()}
	}
	var texts []string
	for children := n.Children(); children.More(); {
		texts = append(texts, leaves(children.Next())...)
	}
	return texts
}

func TestTreeHoldsEveryTokenInOrder(t *testing.T) {
	const text = `ASK { ?s <\u0070> "o"@en } # note` + "\nLIMIT 1"
	tree, err := Parse(t.Context(), text, QueryUnit, 8)
	if err != nil {
		t.Fatal(err)
	}
	defer tree.Release()
	if got, want := strings.Join(leaves(tree.Root()), " "), `ASK { ?s <p> "o" @en } LIMIT 1 `; got != want {
		t.Errorf("tokens are %q, want %q", got, want)
	}
	limit := tree.Root().Child(AskQuery).Child(SolutionModifier).Child(LimitClause)
	if limit.Text() != "LIMIT 1" || limit.Offset() != strings.Index(text, "LIMIT") {
		t.Errorf("the limit is %q at %d", limit.Text(), limit.Offset())
	}
	if tree.Root().Child(SelectQuery).First().Exists() {
		t.Error("a missing node has a child")
	}
}

func TestParserIsReusableAfterAnError(t *testing.T) {
	for range 3 {
		_, err := Parse(t.Context(), "ASK { FILTER((1 +", QueryUnit, 3)
		if fault, ok := errors.AsType[*Error](err); !ok || fault.Offset != 17 {
			t.Fatalf("got %v, want an error at the end", err)
		}
		tree, err := Parse(t.Context(), "INSERT {} WHERE {{{}}}", UpdateUnit, 3)
		if err != nil {
			t.Fatal(err)
		}
		tree.Release()
	}
}

func TestReplaceEscapes(t *testing.T) {
	for source, want := range map[string]string{
		`?\u0078 \U0001F46A`:   "?x 👪",
		`"\u0022\u000A\u0027"`: `"\"\n\'"`,
		`"\\u0041"`:            `"\\u0041"`,
		`"\\\u0041"`:           `"\\A"`,
		`\u005Cu0031`:          `\\u0031`,
		`\uD800 \u+041 \u12 \`: `\uD800 \u+041 \u12 \`,
		`\U00110000`:           `\U00110000`,
	} {
		if got := replaceEscapes(source); got != want {
			t.Errorf("%s became %s, want %s", source, got, want)
		}
	}
}
