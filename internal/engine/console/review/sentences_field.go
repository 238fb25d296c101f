package review

import (
	"cmp"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

func (narrator) deviceChanged(r event.DeviceChanged) string {
	return fmt.Sprintf("The field device %s was %s by %s.", caller(r.Who), r.Outcome, r.By)
}

var rejections = map[event.Rejection]string{
	event.Malformed:   "it could not be read",
	event.NotEnrolled: "no such device is enrolled",
	event.Forged:      "it was forged or altered",
	event.Revoked:     "the device is revoked",
	event.Replayed:    "it was a replay, or the device had lost its counters",
}

func (narrator) deviceRefused(r event.DeviceRefused) string {
	sentence := fmt.Sprintf("A field packet in the name of %s was refused: %s.", caller(r.Who), cmp.Or(rejections[r.Reason], string(r.Reason)))
	if r.Unrecorded > 0 {
		sentence += fmt.Sprintf(" So were %d more before it, which are not in the log.", r.Unrecorded)
	}
	return sentence
}

func (narrator) deviceCalled(r event.DeviceCalled) string {
	return fmt.Sprintf("The field device %s called (%s)%s", caller(r.Who), r.Cause, saying(r.Message))
}

func (narrator) deviceCommanded(r event.DeviceCommanded) string {
	return fmt.Sprintf("The command %s of the trigger %s to %s was %s.", r.Action, r.By, caller(r.Who), r.Outcome)
}
