package policy

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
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

const longestAgeDays = 36500

var daysSyntax = regexp.MustCompile(`^(\d{1,5}) ?(?:d|days?)$`)

// age takes "90d" and "90 days" as well as what duration does.
func age(e hclsyntax.Expression) (time.Duration, error) {
	s, _ := text(e)
	if m := daysSyntax.FindStringSubmatch(strings.ToLower(strings.TrimSpace(s))); m != nil {
		if days, _ := strconv.Atoi(m[1]); days >= 1 && days <= longestAgeDays {
			return time.Duration(days) * 24 * time.Hour, nil
		}
	}
	if d, err := durationFrom(time.Hour, longestAgeDays*24*time.Hour)(e); err == nil {
		return d, nil
	}
	return 0, errors.New(`it must be a number of days or hours, in quotes, from "1h" to "36500d", like "90d"`)
}
