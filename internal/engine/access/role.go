// Package access knows who may use a gateway over the network: its users and
// tokens, and their roles. It keeps no password or token, only their hashes.
package access

import "slices"

// A Role says what someone may do.
type Role string

// The roles.
const (
	Viewer     Role = "viewer"     // watches the board, the map and the log
	Responder  Role = "responder"  // sees and answers their own pages, and joins the local network
	Dispatcher Role = "dispatcher" // does both, and acts on incidents
	Admin      Role = "admin"      // also changes the policy and the users
	Observer   Role = "observer"   // a token that posts observations, and can do nothing else
)

// An Audience is the roles that may do something.
type Audience []Role

// The audiences. Everyone is every person, which an observer is not.
var (
	Everyone    = Audience{Viewer, Responder, Dispatcher, Admin}
	Watchers    = Audience{Viewer, Dispatcher, Admin}
	Field       = Audience{Responder, Dispatcher, Admin}
	Dispatchers = Audience{Dispatcher, Admin}
	Admins      = Audience{Admin}
	Observers   = Audience{Observer, Dispatcher, Admin}
)

// Has reports whether a role belongs to the audience.
func (a Audience) Has(role Role) bool { return slices.Contains(a, role) }

// An Identity is who a request comes from.
type Identity struct {
	Name string `json:"name"`
	Role Role   `json:"role"`
}
