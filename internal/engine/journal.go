package engine

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// step stamps an input, applies it, and adds it and its records to the next commit.
func (g *Gateway) step(in event.Input) []event.Record {
	at, reading := g.clock.read()
	in.At, in.Time = at, reading.Wall
	mark := &g.saver.pending.Mark
	mark.At, mark.Clock, mark.Revision = at, reading, string(g.policy.Revision)

	records := dispatch.Step(g.state, g.policy, in)
	g.saver.expect(at, len(records) > 0 || !isRoutine(in))
	audit.Describe(in, records, g.policy.Town.Zone, g.policy.Revision.Short(), g.saver.log)
	for _, record := range records {
		if call, ok := record.(event.PluginCall); ok {
			g.calls = append(g.calls, call)
		}
		g.announce(record)
	}
	if !g.bridges.Idle() {
		g.bridges.Stepped(g.view(), in, records)
	}
	if g.config.LAN != nil {
		g.forLAN = append(g.forLAN, records...)
	}
	return records
}

// save commits all steps so far. When it returns they are on the disk, or the
// disk alarm stands.
func (g *Gateway) save() {
	g.commit()
	if g.renewStore() {
		g.commit()
	}
	if detail := diskTrouble(g.saver.failure); detail != g.alarmDetail(event.AlarmDisk) {
		g.step(event.Input{Trouble: &event.Trouble{Alarm: event.AlarmDisk, Detail: detail}})
		g.commit()
	}
}

func (g *Gateway) commit() {
	g.collectNotices()
	now := g.clock.now()
	if !g.saver.due(now) {
		return
	}
	if err := g.state.TakeChanges(g.saver.pending.Rows, g.saver.pending.Archive); err != nil {
		g.saver.failure, g.saver.retryAt = err, now.Add(diskRetry)
		return
	}
	g.saver.flush(now)
}

func diskTrouble(err error) string {
	if err == nil {
		return ""
	}
	return fmt.Sprintf("Nothing can be saved: %v. Pages still go out, but a restart would lose what has happened since. Free or replace the disk.", err)
}

func (g *Gateway) alarmDetail(name string) string {
	for alarm := range g.state.Alarms() {
		if alarm.Name == name {
			return alarm.Detail
		}
	}
	return ""
}

// announce puts the main events in the process's log. What callers write stays
// in the store.
func (g *Gateway) announce(record event.Record) {
	if g.config.Observe != nil {
		g.config.Observe(record)
	}
	log := g.config.Log
	switch r := record.(type) {
	case event.Dispatched:
		log.Info("paging", "incident", r.Incident, "kind", r.Kind, "responders", r.Paged)
	case event.Escalated:
		log.Warn("escalating", "incident", r.Incident, "reason", r.Reason, "responders", r.Paged)
	case event.Responded:
		log.Info(r.Progress, "incident", r.Incident, "responder", r.Responder)
	case event.Closed:
		log.Info("closed", "incident", r.Incident, "responder", r.Responder)
	case event.PluginChanged:
		log.Info("plugin "+string(r.Condition), "plugin", r.Plugin, "detail", r.Detail)
	case event.Advised:
		if r.Error != "" {
			log.Warn("a plugin gave no advice", "plugin", r.Plugin, "hook", r.Hook, "cause", r.Error)
		}
	case event.Fired:
		log.Info("trigger fired", "trigger", r.Trigger, "node", r.Sender)
	case event.PolicyApplied:
		log.Info("policy applied", "revision", g.policy.Revision.Short(), "by", r.By)
	case event.Alarm:
		if r.Cleared {
			log.Info("alarm cleared", "alarm", r.Alarm)
		} else {
			log.Error(r.Detail, "alarm", r.Alarm)
		}
	}
}
