package hcltext

import (
	"strings"
	"testing"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

func TestWordsNumbersAndMarksAreEachAPiece(t *testing.T) {
	for source, want := range map[string]int{"": 0, "a \t b": 2, `engine_22 = "a b"` + "\n": 7, "40.2835": 3, "1a1a": 2, "[[[": 3} {
		if got := Pieces([]byte(source)); got != want {
			t.Errorf("%q has %d pieces, want %d", source, got, want)
		}
	}
}

func TestEveryWayOfNestingIsFound(t *testing.T) {
	const limit = 8
	for _, step := range []string{"[", "{a=", "(", `"${`, "!", "-", "a?b:", "a[*]", "a.*", "(!)", "1+", "1-", "a&&", "[b]", "[b].c"} {
		if _, found := TooDeep("f", []byte("a = "+strings.Repeat(step, 2*limit)), limit); !found {
			t.Errorf("a run of %s passed", step)
		}
	}
	flat := strings.Repeat("b { a = [-1, \"[[[!\"] } # ((((\n", 2*limit)
	if at, found := TooDeep("f", []byte(flat), limit); found {
		t.Errorf("a flat file was refused at %v", at)
	}
}

func FuzzPiecesBoundTheTokens(f *testing.F) {
	for _, seed := range []string{"a = [1, 2]\n", `a = " ${ b } %{ if c } "`, "a = <<E\n \n ${1} \nE\n", "1a 1e1e1 é\xff", `"a" "b"`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, source []byte) {
		tokens, _ := hclsyntax.LexConfig(source, "f", hcl.InitialPos)
		if pieces := Pieces(source); len(tokens) > 2*pieces+2 {
			t.Errorf("%d tokens in %d pieces", len(tokens), pieces)
		}
		TooDeep("f", source, 4)
	})
}
