package setup

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

const (
	tableName = "RESPONDERS"
	// maxEntries bounds both a table's rows and one row's nodes.
	maxEntries = 200
)

var errNoTable = errors.New("there is no " + tableName + " table: name the file that sets it, usually operator_v7.py")

// A row is a command of The Operator with the nodes that it pages, as written.
type row struct {
	command token
	nodes   []token
}

// A tableReader follows a file from top to bottom, as Python would, but knows
// only plain values. Where the table depends on anything else, it refuses.
type tableReader struct {
	tokens    []token
	margin    int // the indent of the top level: a pasted table may have one
	constants map[string][]token
	rows      []row
	found     bool
}

// readTable returns what the table would hold once the file's top level had run.
func readTable(source string) ([]row, error) {
	r := tableReader{tokens: tokenize(source), constants: map[string][]token{}}
	r.margin = r.peek(0).indent
	for r.peek(0).kind != endOfFile {
		var err error
		switch t := r.take(); {
		case t.is("del") && r.peek(0).is(tableName):
			err = errComputed(t)
		case t.is(tableName):
			err = r.mention(t)
		case t.kind == word && r.accept("="):
			r.constant(t)
		case t.kind == word && r.changesInPlace(0):
			delete(r.constants, t.text)
		}
		if err != nil {
			return nil, err
		}
	}
	if !r.found {
		return nil, errNoTable
	}
	return r.rows, nil
}

func (r *tableReader) peek(ahead int) token { return r.tokens[min(ahead, len(r.tokens)-1)] }

func (r *tableReader) take() token {
	t := r.tokens[0]
	if t.kind != endOfFile {
		r.tokens = r.tokens[1:]
	}
	return t
}

func (r *tableReader) accept(text string) bool {
	if !r.peek(0).is(text) {
		return false
	}
	r.take()
	return true
}

func (r *tableReader) atStatementEnd() bool { return r.peek(0).indent >= 0 || r.peek(0).is(";") }

// constant keeps a name's value if it is plain and certain, and else forgets it.
func (r *tableReader) constant(name token) {
	start := r.tokens
	nodes, err := r.value()
	delete(r.constants, name.text)
	if err == nil && name.indent == r.margin && r.atStatementEnd() {
		r.constants[name.text] = nodes
		return
	}
	r.tokens = start
}

// mention reads what follows the table's name, if that changes the table.
func (r *tableReader) mention(name token) error {
	topLevel := name.indent == r.margin
	if topLevel && r.accept(":") { // a type
		for !r.atStatementEnd() && !r.peek(0).is("=") {
			r.take()
		}
	}
	var read func() error
	switch next := r.peek(0); {
	case next.is("="):
		read = r.wholeTable
	case next.is("[") && r.peek(2).is("]") && r.peek(3).is("="):
		read = r.oneRow
	case next.is("[") && r.peek(2).is("]") && r.changesInPlace(3):
		return errComputed(name)
	case next.is("|="), next.is(".") && slices.ContainsFunc([]string{"update", "pop", "clear", "setdefault"}, r.peek(1).is):
		return errComputed(name)
	default:
		return nil
	}
	if !topLevel {
		return errComputed(name)
	}
	if err := read(); err != nil || r.atStatementEnd() {
		return err
	}
	return errComputed(name)
}

// changesInPlace reports whether what comes at a token changes the list before it.
func (r *tableReader) changesInPlace(at int) bool {
	methods := []string{"append", "extend", "insert", "remove", "pop", "clear"}
	return r.peek(at).is("+=") || (r.peek(at).is(".") && slices.ContainsFunc(methods, r.peek(at+1).is))
}

func (r *tableReader) wholeTable() error {
	if equals := r.take(); !r.accept("{") {
		return errComputed(equals)
	}
	r.rows, r.found = nil, true
	for !r.accept("}") {
		if err := r.row(":"); err != nil {
			return err
		}
		if !r.accept(",") && !r.peek(0).is("}") {
			return errExpected(`"," or "}"`, r.peek(0))
		}
	}
	return nil
}

func (r *tableReader) oneRow() error {
	r.take()
	return r.row("]", "=")
}

// row reads a command, the marks that follow it, and its nodes. As in Python, it
// replaces an earlier row for the same command.
func (r *tableReader) row(marks ...string) error {
	command := r.take()
	if command.kind != quoted {
		return errExpected("a command like '!fire'", command)
	}
	for _, m := range marks {
		if !r.accept(m) {
			return errExpected(fmt.Sprintf("%q", m), r.peek(0))
		}
	}
	nodes, err := r.value()
	if err != nil {
		return err
	}
	r.rows = slices.DeleteFunc(r.rows, func(old row) bool { return old.command.text == command.text })
	if r.rows = append(r.rows, row{command, nodes}); len(r.rows) > maxEntries {
		return errorAt(command, "the table has more than %d commands", maxEntries)
	}
	return nil
}

// value reads one item, or a flat list of them.
func (r *tableReader) value() (nodes []token, _ error) {
	var closer string
	switch {
	case r.accept("["):
		closer = "]"
	case r.accept("("):
		closer = ")"
	default:
		return r.item()
	}
	for !r.accept(closer) {
		more, err := r.item()
		if err != nil {
			return nil, err
		}
		if nodes = append(nodes, more...); len(nodes) > maxEntries {
			return nil, errorAt(r.peek(0), "this list has more than %d nodes", maxEntries)
		}
		if !r.accept(",") && !r.peek(0).is(closer) {
			return nil, errExpected(fmt.Sprintf(`"," or %q`, closer), r.peek(0))
		}
	}
	return nodes, nil
}

func (r *tableReader) item() ([]token, error) {
	t := r.take()
	switch {
	case t.kind == quoted:
		return []token{t}, nil
	case t.kind != word:
		return nil, errExpected("a node id like '!aabbccdd', or None", t)
	case strings.EqualFold(t.text, "None"):
		return nil, nil
	case t.text[0] >= '0' && t.text[0] <= '9':
		return []token{t}, nil
	}
	nodes, known := r.constants[t.text]
	if !known {
		return nil, errorAt(t, "%s has no plain value above this line, and the file is never run: write the node id here, like '!aabbccdd'", shown(t))
	}
	return nodes, nil
}

func errorAt(t token, format string, args ...any) error {
	return fmt.Errorf("line %d: %w", t.line, fmt.Errorf(format, args...))
}

func errComputed(t token) error {
	return errorAt(t, "%s is set by code here, and the file is never run: write it out once, at the left margin, like %[1]s = {'!fire': '!aabbccdd'}", tableName)
}

func errExpected(what string, got token) error {
	switch {
	case got.kind == endOfFile:
		return errorAt(got, "the file ends inside the table: add its closing }")
	case got.kind == mark && strings.ContainsAny(got.text, "‘’“”"):
		return errorAt(got, "%s is a word processor's quotation mark: use straight ones, like '!fire'", shown(got))
	case got.kind == mark && strings.ContainsAny(got.text[:1], `'"`):
		return errorAt(got, "%s lacks its closing quotation mark", shown(got))
	}
	return errorAt(got, "expected %s before %s", what, shown(got))
}

func shown(t token) string { return fmt.Sprintf("%q", radiotext.Cut(t.text, 40)) }
