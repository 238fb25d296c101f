package review

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// sentences says how each type of line is told.
var sentences = map[string]func(narrator, line) string{
	audit.TypeInput: typed(narrator.input),
	audit.TypeGap:   typed(narrator.gap),

	audit.TypeCheckpoint: typed(narrator.checkpoint),
	"forgotten":          typed(narrator.forgotten),
	"pruned":             typed(narrator.pruned),
	"recovered":          typed(narrator.recovered),

	"rx":                  aboutCaller("%s wrote"),
	"bouncer_drop":        aboutCaller("%s was over a limit, and got no answer"),
	"ignored":             aboutCaller("A text from %s was ignored"),
	"sos_911_triggered":   aboutCaller("%s opened the emergency menu"),
	"sos_911_no_response": aboutCaller("%s did not answer the menu"),
	"sos_false_alarm":     aboutCaller("%s dismissed the menu"),
	"sos_turned_away":     aboutCaller("%s called while too many calls were open, and got no incident of their own"),
	"sos_blocked":         aboutCaller("%s called while locked out, and nobody was paged"),
	"sos_repeated":        aboutCaller("%s called again"),
	"sos_safe":            aboutCaller("%s said that they are safe"),
	"undecryptable":       aboutCaller("%s sent something that could not be decrypted"),
	"restricted":          aboutCaller("%s was locked out"),
	"restriction_lifted":  aboutCaller("The lockout of %s was lifted"),
	"restriction_expired": aboutCaller("The lockout of %s ran out"),
	"sos_closed":          typed(narrator.triageClosed),
	"triage_exchange":     typed(narrator.exchange),
	"general_exchange":    typed(narrator.exchange),
	"command":             typed(narrator.command),

	"sos_dispatch":    typed(narrator.dispatched),
	"escalated":       typed(narrator.escalated),
	"responded":       typed(narrator.responded),
	"told":            typed(narrator.told),
	"located":         typed(narrator.located),
	"incident_closed": typed(narrator.closed),
	"user_action":     typed(narrator.ordered),
	"tx":              typed(narrator.transmitted),
	"delivery":        typed(narrator.delivery),
	"abandoned":       typed(narrator.abandoned),

	"system":         typed(narrator.system),
	"alarm":          typed(narrator.alarm),
	"clock_jumped":   typed(narrator.clockJumped),
	"policy_applied": typed(narrator.applied),
	"rule_failed":    typed(narrator.ruleFailed),
	"trigger_fired":  typed(narrator.fired),
	"observed":       typed(narrator.observed),
	"threat":         typed(narrator.threat),
	"boost":          typed(narrator.boosted),
	"stream":         typed(narrator.reserved),
	"duty":           typed(narrator.duty),
	"key":            typed(narrator.key),
	"mayday_cleared": typed(narrator.maydayCleared),
	"plugin":         typed(narrator.pluginChanged),
	"plugin_call":    typed(narrator.pluginCalled),
	"plugin_advice":  typed(narrator.advised),

	"remote_call":     typed(narrator.remote),
	"alert":           typed(narrator.alertTaken),
	"alert_ended":     typed(narrator.alertEnded),
	"notices_dropped": typed(narrator.undelivered),
	"sims_report":     typed(narrator.sims),
	"device":          typed(narrator.deviceChanged),
	"peer":            typed(narrator.peerActed),
	"peer_sent":       typed(narrator.peerSent),
	"peer_refused":    typed(narrator.peerRefused),
	"device_refused":  typed(narrator.deviceRefused),
	"device_call":     typed(narrator.deviceCalled),
	"device_command":  typed(narrator.deviceCommanded),

	"test_page":   typed(narrator.tested),
	"drill":       typed(narrator.drilled),
	"roll_call":   typed(narrator.rollCalled),
	"roll_answer": typed(narrator.rollAnswered),

	"media":         typed(narrator.media),
	"media_deleted": typed(narrator.mediaDeleted),
}

func typed[T any](tell func(narrator, T) string) func(narrator, line) string {
	return func(n narrator, l line) string { return tell(n, decode[T](l)) }
}

// aboutCaller tells the lines that are a sender, and perhaps their words and a reason.
func aboutCaller(format string) func(narrator, line) string {
	type record struct {
		event.Who
		Message string `json:"message"`
		Context string `json:"context"`
		Reason  string `json:"reason"`
	}
	return typed(func(_ narrator, r record) string {
		return fmt.Sprintf(format, caller(r.Who)) + aside(" (%s)", r.Reason) + saying(cmp.Or(r.Message, r.Context))
	})
}

func (narrator) triageClosed(r event.TriageClosed) string {
	return fmt.Sprintf("The gateway stopped asking %s questions (%s).", caller(r.Who), r.Reason)
}

func (n narrator) exchange(r event.GeneralExchange) string {
	return n.node(r.Sender) + " wrote" + saying(r.Citizen) + aside(" The answer: “%s”", r.Operator)
}

func (n narrator) command(r event.Command) string {
	return fmt.Sprintf("%s used the command %s.", n.node(r.Sender), r.Command)
}

func (n narrator) dispatched(r event.Dispatched) string {
	return fmt.Sprintf("The %s call for %s%s was routed to %s by %s%s",
		r.Kind, caller(r.Who), aside(" (%s)", r.Origin), n.responders(r.Paged), strings.Join(r.Routes, " and "), saying(r.Context))
}

var escalations = map[string]string{
	"unaccepted":      "Nobody had accepted",
	"delivery_failed": "A page could not be delivered",
	"located":         "A better position came",
	"severity":        "The severity rose",
	"assigned":        "A dispatcher assigned the call",
}

func (n narrator) escalated(r event.Escalated) string {
	whom := n.responders(r.Paged)
	if r.Channel {
		whom += ", and on the channel"
	}
	return fmt.Sprintf("%s, so a page was queued for %s%s.", cmp.Or(escalations[r.Reason], r.Reason), whom, aside(" (%s)", strings.Join(r.Rules, ", ")))
}

var progress = map[string]string{"accepted": "accepted", "enroute": "was on the way", "onscene": "was on the scene"}

func (n narrator) responded(r event.Responded) string {
	return fmt.Sprintf("%s %s%s.", n.responder(r.Responder), cmp.Or(progress[r.Progress], r.Progress), aside(", taking the %s call", strings.Join(r.Kinds, " and ")))
}

func (n narrator) told(r event.Told) string {
	return n.responder(r.Responder) + " wrote to the caller" + saying(r.Message)
}

func (narrator) located(r event.Located) string {
	return fmt.Sprintf("The caller was placed at %s, source %s.", where(r.GPS), r.Source)
}

func (n narrator) closed(r event.Closed) string {
	return n.responder(r.Responder) + " closed the incident" + saying(r.Reason)
}

func (n narrator) ordered(r event.Ordered) string {
	if r.Verb == event.OrderNote {
		return fmt.Sprintf("User %s: %s%s.", r.By, r.Name, aside(" (%s)", r.Words))
	}
	if r.Exercise {
		r.Exercise = false
		return exerciseMark + n.ordered(r)
	}
	return fmt.Sprintf("User %s gave the order %s%s%s%s", r.By, r.Verb, aside(" (%s)", r.Name), saying(r.Words), aside(" It was refused: %s.", r.Refused))
}

var purposes = map[event.Purpose]string{
	event.ForDevice:    "field packet",
	event.ForReceived:  "acknowledgement",
	event.ForTell:      "message",
	event.ForConfirm:   "confirmation",
	event.ForCancelled: "cancellation",
	event.ForAccess:    "lockout notice",
	event.ForOverload:  "overload notice",
	event.ForPosition:  "position request",
	event.ForTrace:     "traceroute",
	event.ForTestPage:  "test page",
	event.ForDrill:     "drill notice",
	event.ForRollCall:  "roll call",
	event.ForKey:       "key request",
}

func (n narrator) packet(purpose event.Purpose, to hal.NodeID) string {
	return fmt.Sprintf("The %s to %s", cmp.Or(purposes[purpose], string(purpose)), n.node(to))
}

func (n narrator) transmitted(r event.Transmitted) string {
	if r.Try > 1 {
		return fmt.Sprintf("%s was tried again (try %d).", n.packet(r.Purpose, r.To), r.Try)
	}
	return n.packet(r.Purpose, r.To) + " left the queue" + saying(r.Text)
}

func (n narrator) delivery(r event.Delivery) string {
	if r.Stage == hal.Failed {
		return fmt.Sprintf("%s failed: %s.", n.packet(r.Purpose, r.To), cmp.Or(r.Detail, string(r.Failure)))
	}
	return fmt.Sprintf("%s was %s.", n.packet(r.Purpose, r.To), r.Stage)
}

func (n narrator) abandoned(r event.Abandoned) string {
	return fmt.Sprintf("%s was dropped with no word of its delivery (%s).", n.packet(r.Purpose, r.To), r.Reason)
}
