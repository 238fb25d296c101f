package setup

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

// maxSourceBytes is about thirty times The Operator's own file.
const maxSourceBytes = 1 << 20

// exampleNodes are the ids that The Operator is published with.
var exampleNodes = []hal.NodeID{0xaabbccdd, 0xeeff0011, 0x22334455}

// Import adds the responders in The Operator's Python source, which it reads
// and never runs. Each command of the table becomes a role, which its calls page.
func (r *Roster) Import(source io.Reader) error {
	text, err := readSource(source)
	if err != nil {
		return err
	}
	rows, err := readTable(text)
	if err != nil {
		return err
	}
	for _, row := range rows {
		if err := r.importRow(row); err != nil {
			return err
		}
	}
	if len(r.Responders) == 0 {
		return errors.New("the " + tableName + " table names no node: put the responders' ids in it, or pick them with --radio")
	}
	for _, responder := range r.Responders {
		if slices.Contains(exampleNodes, responder.Node) {
			r.warn("%s is one of The Operator's example ids. Put the real radio's id in its place.", responder.Node)
		}
	}
	return nil
}

func readSource(source io.Reader) (string, error) {
	raw, err := io.ReadAll(io.LimitReader(source, maxSourceBytes+1))
	if err != nil {
		return "", err
	}
	if len(raw) > maxSourceBytes {
		return "", fmt.Errorf("it is over %d MiB: copy the %s table into a file of its own", maxSourceBytes>>20, tableName)
	}
	text, _, err := textfile.Decode(raw) // a wrong guess at a code page cannot change a node id
	return string(text), err
}

func (r *Roster) importRow(row row) error {
	var nodes []hal.NodeID
	for _, written := range row.nodes {
		if text := strings.TrimSpace(written.text); text == "" || text == "^all" {
			continue // The Operator pages everyone, as Tocsin does when a role has nobody
		}
		node, err := hal.ParseNodeID(radiotext.Cut(written.text, 40))
		if err != nil {
			return errorAt(written, "%w", err)
		}
		nodes = append(nodes, node)
	}
	kind, isNew, err := kindOf(row.command)
	if err != nil && len(nodes) == 0 {
		r.warn("The command %s pages nobody in particular, and was left out.", shown(row.command))
		return nil
	}
	if err != nil {
		return err
	}
	if isNew && !slices.Contains(r.newKinds, kind) {
		r.newKinds = append(r.newKinds, kind)
	}
	for _, node := range nodes {
		if err := r.Add(node, kind); err != nil {
			return errorAt(row.command, "%w", err)
		}
	}
	if len(nodes) > 0 && !slices.Contains(DefaultRoles, kind) && !slices.Contains(r.routedKinds, kind) {
		r.routedKinds = append(r.routedKinds, kind)
	}
	return nil
}

// kindOf finds the kind of emergency that a command stands for under the default policy.
func kindOf(command token) (kind string, isNew bool, _ error) {
	name := strings.ToLower(strings.TrimPrefix(strings.TrimSpace(command.text), "!"))
	words := radiotext.Words(name)
	known, length := defaults().Command(words, true)
	switch {
	case known != nil && known.Verb != policy.VerbCall:
		return "", false, errorAt(command, "%s is no kind of emergency in Tocsin, so it pages nobody of its own: remove this row", shown(command))
	case known != nil && length == len(words):
		return string(known.Kind), false, nil
	case !identifier.MatchString(name):
		return "", false, errorAt(command, "%s cannot be a command: use one word, like '!flood'", shown(command))
	}
	return name, true, nil
}
