package policy

import (
	"bytes"
	"fmt"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/tocsin-mesh/tocsin/internal/hcltext"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

const (
	// maxPieces bounds the words and marks in all of a township's HCL, and so the memory that it takes.
	maxPieces      = 200_000
	maxPolicyBytes = 4 * MaxFileBytes
	maxNesting     = 64
)

// parse returns the blocks of one file. After a syntax error it returns none,
// since HCL's guesses at the rest would only add false problems.
func (r *reporter) parse(file File) (blocks hclsyntax.Blocks, ok bool) {
	wholeFile := hcl.Range{Filename: file.Name}
	source, guessed, err := textfile.Decode(file.Data)
	if err != nil {
		r.errorAt(wholeFile, "This file cannot be read", fmt.Sprintf("The cause: %v.", err))
		return nil, false
	}
	if guessed {
		r.warnAt(wholeFile, "The encoding was guessed", textfile.GuessWarning)
	}
	r.sources[file.Name] = source
	if !r.checkSize(file.Name, source) {
		return nil, false
	}

	parsed, diags := hclsyntax.ParseConfig(source, file.Name, hcl.InitialPos)
	if diags.HasErrors() {
		r.syntaxErrors(source, diags)
		return nil, false
	}
	body := parsed.Body.(*hclsyntax.Body)
	for _, attr := range body.Attributes {
		r.errorAt(attr.NameRange, fmt.Sprintf("%q is outside any block", attr.Name), "Move it between the { and } of the block that it belongs to.")
	}
	return body.Blocks, true
}

// checkSize refuses what would cost too much to parse. A township's files share one allowance.
func (r *reporter) checkSize(name string, source []byte) bool {
	wholeFile := hcl.Range{Filename: name}
	fits := true
	if !isDefault(wholeFile) {
		r.pieces += hcltext.Pieces(source)
		r.bytes += len(source)
		fits = r.pieces <= maxPieces && r.bytes <= maxPolicyBytes
	}
	if !fits {
		source = hcltext.Glance(source)
	}
	if at, found := hcltext.TooDeep(name, source, maxNesting); found {
		r.errorAt(at, fmt.Sprintf("This is nested more than %d deep", maxNesting), "Look above it for brackets that are never closed.")
		return false
	}
	if !fits {
		r.errorAt(wholeFile, fmt.Sprintf("With this file the policy is over its limit of %d words and marks, or of %d MiB", maxPieces, maxPolicyBytes>>20),
			"Move long outlines and lists of places into GIS files, and remove what is not used.")
	}
	return fits
}

// syntaxErrors reports the first error of each line. Where a word processor has
// been at the line it says that, because HCL would blame something else.
func (r *reporter) syntaxErrors(source []byte, diags hcl.Diagnostics) {
	lines := bytes.Split(source, []byte("\n"))
	reported := map[int]bool{}
	for _, diag := range diags {
		if diag.Subject == nil || reported[diag.Subject.Start.Line] {
			continue
		}
		at := *diag.Subject
		reported[at.Start.Line] = true
		switch line := lines[min(at.Start.Line, len(lines))-1]; {
		case bytes.ContainsAny(line, "“”‘’„"):
			r.errorAt(at, "This line has curly quotes", `A word processor put them in. Replace them with straight ones ("), and edit with a plain text editor.`)
		case bytes.ContainsAny(line, "\u00a0\u202f"):
			r.errorAt(at, "This line has a non-breaking space", "It came from a word processor or a web page. Retype the spaces.")
		case bytes.ContainsAny(line, "–—−"):
			r.errorAt(at, "This line has a long dash", "A word processor put it in. Replace it with a plain minus sign (-).")
		default:
			r.errorAt(at, diag.Summary, diag.Detail)
		}
	}
}
