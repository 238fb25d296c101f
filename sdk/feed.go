package sdk

import "github.com/tocsin-mesh/tocsin/sdk/feed"

// A Feed is a call from the outbox of a plugin's link. If the call fails, the
// notice is offered again later.
type Feed struct {
	// Notice is nil in a poll, which comes at the interval that the policy sets.
	Notice *feed.Notice `json:"notice,omitempty"`
	// Gateway is as in a notice.
	Gateway string `json:"gateway"`
}

// Fed is what a plugin has to say of a Feed.
type Fed struct {
	// Down says why the other end cannot be reached. The notice is offered again later.
	Down string `json:"down,omitempty"`
	// Refused says why the other end will never take the notice, which is then dropped.
	Refused string `json:"refused,omitempty"`
	// Refresh asks for a notice on each subject that is not over.
	Refresh bool `json:"refresh,omitempty"`
}
