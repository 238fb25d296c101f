package review

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// These sentences are about the gateway itself, and not about a call.

func (n narrator) input(in event.Input) string {
	switch {
	case in.LAN != nil:
		return fmt.Sprintf("%s in room %s, %s%s", in.LAN.Client, in.LAN.Room, in.LAN.Type, saying(in.LAN.Text))
	case in.Text != nil:
		return "A text came from " + n.node(in.Text.From) + saying(in.Text.Body)
	case in.Position != nil:
		return fmt.Sprintf("A position came from %s.", n.node(in.Position.From))
	case in.Field != nil:
		return fmt.Sprintf("A field packet came in the name of %s.", n.node(in.Field.From))
	case in.Media != nil && in.Media.Deleted == nil:
		return fmt.Sprintf("The gateway has %d of the %d bytes of the item %s.", in.Media.Received, in.Media.Size, in.Media.Item)
	case in.Observation != nil:
		return fmt.Sprintf("Observations came from %s.", in.Observation.By)
	case in.Connected != nil:
		return fmt.Sprintf("The radio %s connected.", in.Radio)
	case in.Disconnected != nil:
		return fmt.Sprintf("The radio %s was lost.", in.Radio)
	}
	return fmt.Sprintf("An input came%s.", aside(" from %s", in.Radio))
}

func (narrator) gap(r audit.Gap) string {
	return fmt.Sprintf("%d lines of the log were lost to a failing disk.", r.Lost)
}

func (narrator) system(r event.System) string {
	if r.Event == "shutdown" {
		return "The gateway stopped."
	}
	return "The gateway started."
}

func (narrator) alarm(r event.Alarm) string {
	if r.Cleared {
		return fmt.Sprintf("The alarm %s was cleared.", r.Alarm)
	}
	return fmt.Sprintf("The alarm %s was raised%s.", r.Alarm, aside(": %s", r.Detail))
}

func (narrator) clockJumped(r event.ClockJumped) string {
	return fmt.Sprintf("The clock was moved by %+d seconds.", r.Seconds)
}

func (narrator) applied(r event.PolicyApplied) string {
	verb := "applied"
	if r.Rollback {
		verb = "rolled back to"
	}
	return fmt.Sprintf("%s %s revision %.12s%s", r.By, verb, r.Revision, saying(r.Reason))
}

func (narrator) ruleFailed(r event.RuleFailed) string {
	return fmt.Sprintf("The rule %s%s was passed over: %s.", r.Rule, aside(" (%s)", r.Source), r.Cause)
}

func (narrator) fired(r event.Fired) string {
	return fmt.Sprintf("The trigger %s (%s) went off for %s.", r.Trigger, r.Rule, caller(r.Who))
}

func (n narrator) duty(r event.Duty) string {
	if r.On {
		return n.responder(r.Responder) + " came on duty."
	}
	return n.responder(r.Responder) + " went off duty."
}

func (narrator) key(r event.KeySeen) string {
	return fmt.Sprintf("A key for %s was %s.", caller(r.Who), r.Outcome)
}

func (n narrator) maydayCleared(r event.MaydayCleared) string {
	return fmt.Sprintf("%s cleared the SOS of %s in room %s.", n.responder(r.By), r.Client, r.Room)
}

func (narrator) pluginChanged(r event.PluginChanged) string {
	return fmt.Sprintf("The plugin %s was %s%s.", r.Plugin, r.Condition, aside(": %s", r.Detail))
}

func (narrator) pluginCalled(r event.PluginCall) string {
	return fmt.Sprintf("The plugin %s was called (%s).", r.Plugin, r.Hook)
}

func (narrator) advised(r event.Advised) string {
	if r.Error != "" {
		return fmt.Sprintf("The plugin %s gave no advice: %s.", r.Plugin, r.Error)
	}
	var taken []string
	for _, action := range r.Taken {
		taken = append(taken, string(action))
	}
	return fmt.Sprintf("The plugin %s advised. Taken: %s.%s",
		r.Plugin, cmp.Or(strings.Join(taken, ", "), "nothing"), aside(" Refused: %s.", strings.Join(r.Refused, "; ")))
}
