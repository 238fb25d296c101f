package setup

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Node is a radio that could be made a responder. Its names are its own claim.
type Node struct {
	ID           hal.NodeID `json:"id"`
	Name         string     `json:"name"`
	ShortName    string     `json:"short_name,omitempty"`
	Key          hal.Key    `json:"key,omitzero"`
	HeardSeconds *int       `json:"heard_seconds_ago"`
}

// SortNodes puts nodes in the order in which a person looks for one.
func SortNodes(nodes []Node) {
	slices.SortFunc(nodes, func(a, b Node) int {
		return cmp.Or(strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)), cmp.Compare(a.ID, b.ID))
	})
}

// FindNode reads a node's id, or the whole name of one of the known nodes. Any
// radio can take any name, so a name that fits two is refused, and an id written
// with "!" is never taken for a name.
func FindNode(text string, known []Node) (hal.NodeID, error) {
	text = strings.TrimSpace(text)
	id, idErr := hal.ParseNodeID(text)
	if text == "" || len(known) == 0 || strings.HasPrefix(text, "!") {
		return id, idErr
	}
	var fits []hal.NodeID
	for _, n := range known {
		if n.ID == id || strings.EqualFold(n.Name, text) || strings.EqualFold(n.ShortName, text) {
			fits = append(fits, n.ID)
		}
	}
	switch {
	case len(fits) > 1:
		return 0, fmt.Errorf("%q fits the nodes %v: give the id of the one that you mean", text, fits)
	case len(fits) == 1:
		return fits[0], nil
	case idErr != nil:
		return 0, fmt.Errorf("the radio knows no node named %q: give a name from its list, or an id like !aabbccdd", text)
	}
	return id, nil
}
