// Package hcltext bounds HCL before it is parsed. The library has no limits of its
// own: its parser recurses, and its lexer takes hundreds of bytes for each token
// of a file before anything can be refused.
package hcltext

import (
	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// Pieces counts words and marks, without allocating. It does not know comments or
// quotes from the rest, so the lexer never finds many more tokens than this.
func Pieces(source []byte) (count int) {
	var last byte
	for _, b := range source {
		// A word goes on only from its first letter, or else as a number: 1a is two tokens.
		switch kind := kindOf(b); {
		case kind == blank:
			last = blank
		case kind == mark, kind != last && (last != letter || kind != digit):
			count++
			last = kind
		}
	}
	return count
}

const (
	blank byte = iota
	letter
	digit
	mark
)

func kindOf(b byte) byte {
	switch {
	case b == ' ', b == '\t':
		return blank
	case b >= 'a' && b <= 'z', b >= 'A' && b <= 'Z', b == '_':
		return letter
	case b >= '0' && b <= '9':
		return digit
	}
	return mark
}

// Glance is as much of a file with too many pieces as is cheap to give to TooDeep,
// in case nesting is the better explanation.
func Glance(source []byte) []byte { return source[:min(len(source), 16<<10)] }

// TooDeep finds where a file is nested more than limit deep. Bound its Pieces first.
func TooDeep(name string, source []byte, limit int) (at hcl.Range, found bool) {
	tokens, _ := hclsyntax.LexConfig(source, name, hcl.InitialPos) // the parser repeats any error
	var open, chained int
	for i, token := range tokens {
		switch token.Type {
		case hclsyntax.TokenOBrace, hclsyntax.TokenOBrack, hclsyntax.TokenOParen, hclsyntax.TokenTemplateInterp, hclsyntax.TokenTemplateControl:
			open++
		case hclsyntax.TokenCBrace, hclsyntax.TokenCBrack, hclsyntax.TokenCParen, hclsyntax.TokenTemplateSeqEnd:
			open = max(0, open-1)
		}
		if chains(tokens[i:]) {
			chained++
		}
		if open+chained > limit {
			return token.Range, true
		}
	}
	return at, false
}

// chains reports whether tokens begin with something that nests and never closes,
// as an operator does. Our values are literals, so no sound file has any.
func chains(tokens hclsyntax.Tokens) bool {
	switch tokens[0].Type {
	case hclsyntax.TokenBang, hclsyntax.TokenQuestion, hclsyntax.TokenTemplateControl,
		hclsyntax.TokenPlus, hclsyntax.TokenStar, hclsyntax.TokenSlash, hclsyntax.TokenPercent,
		hclsyntax.TokenAnd, hclsyntax.TokenOr, hclsyntax.TokenEqualOp, hclsyntax.TokenNotEqual,
		hclsyntax.TokenLessThan, hclsyntax.TokenLessThanEq, hclsyntax.TokenGreaterThan, hclsyntax.TokenGreaterThanEq:
		return true
	case hclsyntax.TokenMinus:
		return tokens[1].Type != hclsyntax.TokenNumberLit // the last token is always the end of the file
	case hclsyntax.TokenNumberLit:
		return tokens[1].Type == hclsyntax.TokenMinus
	case hclsyntax.TokenCBrack:
		return tokens[1].Type == hclsyntax.TokenOBrack || tokens[1].Type == hclsyntax.TokenDot
	}
	return false
}
