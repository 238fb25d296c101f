package report

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// An Applied is a revision going live.
type Applied struct {
	Time     time.Time     `json:"time"`
	Revision policy.Hash   `json:"revision"`
	Previous policy.Hash   `json:"previous,omitempty"`
	By       string        `json:"by"`
	Reason   string        `json:"reason"`
	Rollback bool          `json:"rollback"`
	DryRun   *event.DryRun `json:"dry_run"`
	Live     bool          `json:"live"`
}

// History lists every change of revision, oldest first.
func (v View) History() []Applied {
	history := []Applied{}
	for a := range v.State.History() {
		history = append(history, Applied{
			Time: a.Time.In(v.Policy.Town.Zone), Revision: policy.Hash(a.Revision), Previous: policy.Hash(a.Previous),
			By: a.By, Reason: a.Reason, Rollback: a.Rollback, DryRun: a.DryRun,
		})
	}
	if len(history) > 0 {
		history[len(history)-1].Live = true
	}
	return history
}

// Before returns the revision that a rollback goes to: the one that the live
// revision replaced when it was applied. So a second rollback goes further back,
// and does not bring back what the first one undid.
func Before(history []Applied) (policy.Hash, bool) {
	for i := len(history) - 1; i >= 0; i-- {
		if a := history[i]; !a.Rollback && a.Previous != a.Revision && a.Revision == history[len(history)-1].Revision {
			return a.Previous, a.Previous != ""
		}
	}
	return "", false
}
