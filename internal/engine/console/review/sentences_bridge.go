package review

import (
	"fmt"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

var dropReasons = map[event.DropReason]string{
	event.DroppedFull:    "its outbox was full",
	event.DroppedExpired: "of their age",
	event.DroppedRefused: "the other end refused them",
	event.DroppedPolicy:  "the policy no longer sends them",
	event.DroppedDamaged: "they could not be stored or read",
}

func (narrator) undelivered(r event.Undelivered) string {
	var numbers []string
	for _, number := range r.Incidents {
		numbers = append(numbers, fmt.Sprint("#", number))
	}
	return fmt.Sprintf("The link %s dropped %d of its notices%s, because %s%s",
		r.Link, r.Notices, aside(", about %s", strings.Join(numbers, ", ")), dropReasons[r.Reason], aside(": %s", r.Detail))
}
