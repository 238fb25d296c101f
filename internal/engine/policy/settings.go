package policy

import (
	"fmt"
	"time"

	"github.com/hashicorp/hcl/v2"
)

// Upper bounds on times. No policy may leave an emergency waiting on a timer
// for longer than longestWait.
const (
	longestWait    = time.Hour
	longestRoutine = 30 * 24 * time.Hour
)

func (c *compiler) town(b *body) {
	c.policy.Town.Name = b.nameFromLabel()
	set(b, "timezone", &c.policy.Town.Zone, fromText(zone))
	if b.attr("timezone") == nil {
		b.warnAt(b.header(), "The town has no time zone, so times are in UTC", `Add a line like: timezone = "America/New_York"`)
	}
}

func zone(name string) (*time.Location, error) {
	// "Local" would make decisions depend on the machine that replays them.
	if loc, err := time.LoadLocation(name); err == nil && name != "" && name != "Local" {
		return loc, nil
	}
	return nil, fmt.Errorf(`%q is not a time zone: use a name like "America/New_York" or "Europe/Berlin"`, name)
}

func (c *compiler) finishTown() {
	town := &c.policy.Town
	if town.Name == "" && len(c.policy.Responders) == 0 {
		// Applying a file that a failed save left empty would drop every responder.
		c.errorAt(hcl.Range{}, "The policy is empty: it has no town and no responder", "If its files should not be empty, restore them. `tocsin init` writes a policy to start from.")
		return
	}
	if town.Name == "" {
		town.Name = "Tocsin"
		c.warnAt(hcl.Range{}, "There is no town block, so times are in UTC", `Add one like: town "Lawrence Township" { timezone = "America/New_York" }`)
	}
	if town.Zone == nil {
		town.Zone = time.UTC
	}
	if len(c.policy.Responders) == 0 {
		c.warnAt(hcl.Range{}, "There is no responder, so pages go to the channel and nobody can accept them", "Add a responder block for each radio that should be paged.")
	}
}

func (c *compiler) dispatch(b *body) {
	d := &c.policy.Dispatch
	set(b, "escalate_after", &d.EscalateAfter, duration(longestWait))
	set(b, "repeat_every", &d.RepeatEvery, duration(longestWait))
	set(b, "repage_after", &d.RepageAfter, duration(longestWait))
	set(b, "update_every", &d.UpdateEvery, duration(longestWait))
	set(b, "prompt_timeout", &d.PromptTimeout, duration(longestWait))
	set(b, "closed_grace", &d.ClosedGrace, duration(longestWait))
	set(b, "duty_for", &d.DutyFor, duration(longestRoutine))
	set(b, "max_open", &d.MaxOpen, count(10, 5000))
	set(b, "page_channel", &d.PageChannel, boolean)
}

func (c *compiler) delivery(b *body) {
	d := &c.policy.Delivery
	set(b, "attempts", &d.Attempts, count(1, 10))
	set(b, "retry_after", &d.RetryAfter, duration(longestWait))
	set(b, "deadline", &d.Deadline, duration(longestWait))
}

func (c *compiler) position(b *body) {
	p := &c.policy.Position
	set(b, "good_within", &p.GoodWithin, distance)
	set(b, "good_for", &p.GoodFor, duration(longestRoutine))
	set(b, "stale_after", &p.StaleAfter, duration(longestRoutine))
	set(b, "moved", &p.Moved, distance)
	set(b, "request_every", &p.RequestEvery, duration(longestRoutine))
}

func (c *compiler) replies(b *body) {
	r := &c.policy.Replies
	set(b, "per_minute", &r.PerMinute, count(1, 60))
	set(b, "queue_depth", &r.QueueDepth, count(0, 1000))
	set(b, "expire", &r.Expire, duration(longestRoutine))
	set(b, "hint_every", &r.HintEvery, duration(longestRoutine))
	set(b, "retry_hint", &r.RetryHint, duration(longestRoutine))
}

func (c *compiler) lockout(b *body) {
	l := &c.policy.Lockout
	set(b, "duration", &l.Duration, duration(longestRoutine))
	set(b, "allow_emergencies", &l.AllowEmergencies, boolean)
}

func (c *compiler) lan(b *body) {
	l := &c.policy.LAN
	set(b, "room", &l.Room, text)
	set(b, "mayday_kind", &l.MaydayKind, fromText(c.kind))
}
