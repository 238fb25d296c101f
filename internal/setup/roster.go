// Package setup makes a township's first policy, from the starter and a roster
// of responders that were picked from a radio's table or imported from The
// Operator. It never overwrites a file, and never runs what it imports.
package setup

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// DefaultRoles are the roles that the default routes page.
var DefaultRoles = []string{"fire", "ems", "police"}

const (
	maxResponders = 200
	maxNameBytes  = 40 // as the policy has it
)

var (
	identifier = regexp.MustCompile(`^[a-z][a-z0-9_]{0,39}$`)
	notInLabel = regexp.MustCompile(`[^a-z0-9]+`)
)

var defaults = sync.OnceValue(func() *policy.Policy {
	p, problems := policy.Compile(policy.Assemble([]policy.File{{Name: TownFile, Data: []byte(`town "Any" {}`)}}, nil))
	if p == nil {
		panic(problems) // they are embedded, and tested
	}
	return p
})

// A Roster is the responders of a new policy. The zero value is empty.
type Roster struct {
	Responders []Responder
	Warnings   []string

	newKinds    []string // of emergency, which need a command block
	routedKinds []string // which need a route to the role of the same name
}

// A Responder is a radio to be paged. Roster.Describe fills in its label, name and key.
type Responder struct {
	Label string     `json:"label"`
	Name  string     `json:"name"`
	Node  hal.NodeID `json:"node"`
	Key   hal.Key    `json:"key,omitzero"`
	Roles []string   `json:"roles"`
}

func (r *Roster) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// ParseRoles reads one or more roles, parted by commas or spaces.
func ParseRoles(text string) ([]string, error) {
	roles := strings.Fields(strings.ToLower(strings.ReplaceAll(text, ",", " ")))
	if len(roles) == 0 {
		return nil, fmt.Errorf("give a role: %s, or one of your own", strings.Join(DefaultRoles, ", "))
	}
	for _, role := range roles {
		if !identifier.MatchString(role) {
			return nil, fmt.Errorf("%q cannot be a role: use one word, like fire or water_rescue", role)
		}
	}
	return roles, nil
}

// Add makes a node a responder with some roles, or gives it more.
func (r *Roster) Add(node hal.NodeID, roles ...string) error {
	i := slices.IndexFunc(r.Responders, func(other Responder) bool { return other.Node == node })
	if i < 0 {
		if i = len(r.Responders); i == maxResponders {
			return fmt.Errorf("there are more than %d responders", maxResponders)
		}
		r.Responders = append(r.Responders, Responder{Node: node})
	}
	for _, role := range roles {
		if responder := &r.Responders[i]; !slices.Contains(responder.Roles, role) {
			responder.Roles = append(responder.Roles, role)
		}
	}
	return nil
}

// Describe labels each responder, and takes its name and key from the nodes
// that a radio knows. Those are nil if no radio was asked.
func (r *Roster) Describe(known []Node) {
	taken := map[string]bool{}
	for i := range r.Responders {
		responder := &r.Responders[i]
		var node Node
		if at := slices.IndexFunc(known, func(n Node) bool { return n.ID == responder.Node }); at >= 0 {
			node = known[at]
		}
		if responder.Key = node.Key; known != nil && node.Key.IsZero() {
			r.warn("The radio holds no key for %s, so none is pinned. Check the id, and have that radio switched on within range.", responder.Node)
		}
		responder.Name = cmp.Or(tidyName(node.Name), tidyName(nameOfRoles(responder.Roles)))
		responder.Label = freeLabel(responder.Name, responder.Roles[0], taken)
		r.warnOfUnpagedRoles(*responder)
	}
}

func (r *Roster) warnOfUnpagedRoles(responder Responder) {
	for _, role := range responder.Roles {
		if !slices.Contains(DefaultRoles, role) && !slices.Contains(r.routedKinds, role) {
			r.warn("No route pages the role %q of %s yet. The default routes page %s.", role, responder.Node, strings.Join(DefaultRoles, ", "))
		}
	}
}

// tidyName makes a name fit for a page. HCL would normalise it after it was cut.
func tidyName(name string) string {
	return strings.TrimSpace(radiotext.Cut(norm.NFC.String(radiotext.Inert(name)), maxNameBytes))
}

func nameOfRoles(roles []string) string {
	return strings.ToUpper(strings.ReplaceAll(strings.Join(roles, " "), "_", " "))
}

// freeLabel makes an identifier from a name, and marks it as taken.
func freeLabel(name, role string, taken map[string]bool) string {
	stem := strings.Trim(notInLabel.ReplaceAllString(strings.ToLower(name), "_"), "_")
	if !identifier.MatchString(stem) {
		stem = strings.TrimSuffix(role+"_"+stem, "_")
	}
	stem = radiotext.Cut(stem, maxNameBytes-len("_200"))
	label := stem
	for n := 2; taken[label]; n++ {
		label = fmt.Sprintf("%s_%d", stem, n)
	}
	taken[label] = true
	return label
}
