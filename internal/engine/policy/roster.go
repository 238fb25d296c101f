package policy

import "time"

// OnShift reports whether a responder's shifts put them on duty at a time. It
// knows nothing of !onduty and !offduty.
func (p *Policy) OnShift(r *Responder, at time.Time) bool { return r.scheduled(at.In(p.Town.Zone)) }
