package device

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/field/slots"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const (
	// steadyTries go at the pace of the slots. After them the gateway is taken to be
	// away, and the wait doubles from firstRest. An alarm or a critical entry never rests.
	steadyTries = 8
	firstRest   = 30 * time.Second
	longestRest = 15 * time.Minute
	// busyRest follows a packet that the radio did not take.
	busyRest = time.Second

	// The news that a person has accepted comes once, so a device that has not had
	// it asks: after firstAsk, then twice as long, and never after askUntil.
	firstAsk = 3 * time.Minute
	maxAsks  = 4
	askUntil = time.Hour
)

func (d *Device) offerEntry(now time.Duration, e *entry) (offer, bool) {
	slot := slotFor(e.Priority)
	switch {
	case e.Purpose == ForBeacon && d.alarmWaits():
		return offer{}, false
	case e.waiting():
		return offer{due: e.due, slot: slot, compose: func() draft { return d.try(now, e) }}, true
	case e.Stage == Acknowledged && e.Asked < maxAsks && now-e.Made < askUntil && (e.Purpose == ForReport || e.ID == d.Alarm):
		return offer{due: e.due, slot: max(slot, slots.Normal), compose: func() draft { return d.askAgain(now, e) }}, true
	}
	return offer{}, false
}

func (d *Device) try(now time.Duration, e *entry) draft {
	draft := d.draftOf(now, e)
	draft.tries = e.tries
	e.tries++
	e.due = now + d.access.Backoff(slotFor(e.Priority), e.tries)
	switch {
	case e.tries <= steadyTries || e.Priority == fieldpb.Priority_CRITICAL:
	case e.Purpose == ForAlarm: // it holds back the beacons, and so must keep their pace
		e.due = min(e.due, now+alarmBeacon)
	case e.pages():
		e.due += min(longestRest, firstRest<<min(e.tries-steadyTries-1, 10))
	default:
		d.fail(e, Dropped, "the gateway did not answer")
	}
	return draft
}

func (d *Device) askAgain(now time.Duration, e *entry) draft {
	e.Asked++
	e.due = now + firstAsk<<e.Asked
	d.unsaved = true
	return d.draftOf(now, e)
}

func (d *Device) draftOf(now time.Duration, e *entry) draft {
	draft := draft{priority: e.Priority, entry: e}
	switch e.Purpose {
	case ForAlarm:
		draft.kind, draft.body = fieldpb.Type_HEARTBEAT, d.heartbeat(now, e.Safety, e.ID)
	case ForBeacon:
		draft.kind, draft.body = fieldpb.Type_HEARTBEAT, d.presentHeartbeat(now)
	case ForRoute:
		draft.kind, draft.body = fieldpb.Type_ROUTE_REQUEST, &fieldpb.RouteRequest{Target: uint32(e.Route.Target)}
	case ForStream:
		draft.kind, draft.body = fieldpb.Type_STREAM_RESERVATION, e.reservation()
	default:
		draft.kind, draft.body = fieldpb.Type_INCIDENT, e.incident(now)
	}
	return draft
}

func (d *Device) receipt(now time.Duration, r hal.Receipt) {
	for _, e := range d.Outbox {
		switch {
		case e.ref != r.Ref || e.ref == 0 || !e.waiting():
		case r.Stage == hal.Failed:
			e.Detail = r.Detail
			if r.Failure == hal.Busy {
				e.tries, e.due = max(0, e.tries-1), now+busyRest
			}
		default:
			d.unsaved = d.unsaved || e.Stage != Sent
			e.Stage, e.Detail = Sent, ""
		}
	}
}

// resume ends the rests, when the gateway is heard again. Every device hears it at
// once, so each waits a random time.
func (d *Device) resume(now time.Duration) {
	for _, e := range d.Outbox {
		if e.waiting() && e.tries > steadyTries {
			e.tries = steadyTries / 2
			e.due = min(e.due, now+d.access.Backoff(slotFor(e.Priority), 1))
		}
	}
	d.sender.Retry()
}
