package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/field/kit"
)

func printItem(w io.Writer, item device.Item) {
	fmt.Fprintln(w, itemLine(item))
	for _, m := range item.Media {
		fmt.Fprintf(w, "  %s, %s: %s\n", m.Kind, count(m.Size, "byte"), mediaWords(m, 1))
	}
}

func itemLine(item device.Item) string {
	name := string(item.Purpose)
	if item.Kind != "" {
		name += " (" + item.Kind + ")"
	}
	line := fmt.Sprintf("%s%s %s: %s", strings.ToUpper(name[:min(1, len(name))]), name[min(1, len(name)):], item.ID, stageWords(item))
	if item.Detail != "" {
		line += "; " + item.Detail
	}
	return line
}

// stageWords says what is known, and no more.
func stageWords(item device.Item) string {
	switch {
	case item.Stage == device.Queued:
		return "queued, not sent yet"
	case item.Stage == device.Sent && item.Purpose == device.ForBeacon:
		return "sent; the gateway does not acknowledge these"
	case item.Stage == device.Sent:
		return "sent, not acknowledged"
	case item.Stage == device.Refused:
		return "REFUSED by the gateway"
	case item.Stage == device.Dropped:
		return "DROPPED"
	case item.Stage == device.Accepted:
		return fmt.Sprintf("incident #%d, accepted by %s", item.Incident, cmp.Or(item.Responder, "a person"))
	case item.Stage == device.Closed:
		return fmt.Sprintf("incident #%d, closed", item.Incident)
	case item.Route != nil:
		return routeWords(*item.Route)
	case item.Purpose == device.ForStream:
		return "granted by the gateway"
	case item.Incident == 0:
		return "acknowledged by the gateway, which names no incident"
	}
	return fmt.Sprintf("acknowledged by the gateway as incident #%d; no person is known to have accepted it", item.Incident)
}

func routeWords(r device.Route) string {
	switch {
	case r.Hops == nil:
		return fmt.Sprintf("the gateway knows no way to %s", r.Target)
	case *r.Hops == 0:
		return fmt.Sprintf("the gateway hears %s directly", r.Target)
	case len(r.Relays) == 0:
		return fmt.Sprintf("the gateway reaches %s through %s", r.Target, count(*r.Hops, "relay"))
	}
	return fmt.Sprintf("the gateway reaches %s through %s", r.Target, strings.Trim(fmt.Sprint(r.Relays), "[]"))
}

// mediaWords rounds progress down to a step of so many percent.
func mediaWords(m device.Progress, step int) string {
	switch percent := 100 * m.Sent / max(1, m.Size) / step * step; {
	case m.Stage == device.Acknowledged:
		return "the gateway has it whole"
	case m.Stage == device.Refused:
		return "REFUSED by the gateway"
	case m.Stage == device.Dropped:
		return "DROPPED"
	case percent == 0:
		return "queued"
	default:
		return fmt.Sprintf("%d%% sent", percent)
	}
}

// A teller says each thing about a device when it changes.
type teller struct {
	said map[string]string // by subject
}

func (t *teller) news(status kit.Status, items []device.Item) (lines []string) {
	now := map[string]string{}
	say := func(subject, line string) {
		if now[subject] = line; t.said[subject] != line {
			lines = append(lines, line)
		}
	}
	if status.Cause != "" {
		say("radio", fmt.Sprintf("Radio %s is not connected: %s", status.Radio, status.Cause))
	}
	if status.Trouble != "" {
		say("trouble", "Trouble: "+status.Trouble)
	}
	for _, item := range items {
		say(item.ID.String(), itemLine(item))
		for i, m := range item.Media {
			say(fmt.Sprint(item.ID, i), fmt.Sprintf("The %s of %s: %s", m.Kind, item.ID, mediaWords(m, 25)))
		}
	}
	t.said = now
	return lines
}
