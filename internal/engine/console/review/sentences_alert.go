package review

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

func (narrator) alertTaken(r event.AlertTaken) string {
	switch {
	case r.State == event.AlertCancelled && r.Reason == "":
		return fmt.Sprintf("%s cancelled the alert %q", r.By, r.Event)
	case r.State == event.AlertRefused && r.Event == "":
		return fmt.Sprintf("%s could not cancel an alert: %s", r.By, r.Reason)
	case r.State == event.AlertNoted:
		return fmt.Sprintf("%s sent in the CAP message %q (%s)", r.By, r.Identifier, r.Event)
	case r.Reason != "":
		return fmt.Sprintf("%s sent in the alert %q, which warned nobody: %s", r.By, r.Event, r.Reason)
	}
	return fmt.Sprintf("%s sent in the alert %q. Warnings queued at once: %d", r.By, r.Event, r.Warned)
}

func (narrator) alertEnded(r event.AlertEnded) string {
	return fmt.Sprintf("The alert %q ended: %s", r.Event, r.State)
}
