package policy

import (
	"errors"
	"time"

	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// Retention says what the gateway keeps, and how often it writes. Its fields are
// explained in policies/defaults/retention.hcl.
type Retention struct {
	Log, Incidents, Media, Nodes time.Duration

	StoreBytes int
	Revisions  int

	CheckpointEvery  time.Duration
	SaveRoutineEvery time.Duration
	ResumeWithin     time.Duration
}

func (c *compiler) retention(b *body) {
	r := &c.policy.Retention
	set(b, "log", &r.Log, age)
	set(b, "incidents", &r.Incidents, age)
	set(b, "media", &r.Media, age)
	set(b, "nodes", &r.Nodes, age)
	set(b, "store", &r.StoreBytes, size(4<<20, 2000<<20))
	set(b, "revisions", &r.Revisions, count(1, 1000))
	set(b, "checkpoint_every", &r.CheckpointEvery, durationFrom(time.Minute, 7*24*time.Hour))
	set(b, "save_routine_every", &r.SaveRoutineEvery, durationFrom(0, longestWait))
	set(b, "resume_within", &r.ResumeWithin, durationFrom(0, longestRoutine))
}

func age(e hclsyntax.Expression) (time.Duration, error) {
	d, err := durationFrom(time.Hour, 36500*day)(e)
	if err != nil {
		return 0, errors.New(`it must be a number of days or hours, in quotes, from "1h" to "36500d", like "90d"`)
	}
	return d, nil
}
