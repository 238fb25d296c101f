package kit

import (
	"errors"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Request is what a command wants of the device. Fix and Vitals are taken first,
// and then one of the rest. The empty one only asks for a Reply.
type Request struct {
	Fix    *hal.Fix      `json:"fix,omitempty"`
	Vitals device.Vitals `json:"vitals,omitzero"`

	Report *device.Report `json:"report,omitempty"`
	Attach *Attachment    `json:"attach,omitempty"`
	Safety *device.Safety `json:"safety,omitempty"`
	Beacon bool           `json:"beacon,omitempty"`
	Route  *hal.NodeID    `json:"route,omitempty"`
	Stream *device.Stream `json:"stream,omitempty"`
}

// An Attachment is media for a report that is in the outbox.
type Attachment struct {
	Report device.ID `json:"report"`
	device.Media
}

// A Reply says what a request led to.
type Reply struct {
	ID device.ID `json:"id,omitempty"` // of the entry that it made
	// Problem is what was not done. With an ID, the entry is sent all the same.
	Problem string `json:"problem,omitempty"`
	Status  Status `json:"status"`
}

// Status is the device's, with what its process knows.
type Status struct {
	// Running is set while `tocsin field run` has the device.
	Running   bool   `json:"running"`
	Radio     string `json:"radio,omitempty"`
	Connected bool   `json:"connected"`
	Cause     string `json:"cause,omitempty"` // why it is not
	device.Status
}

func (r Request) apply(d *device.Device, now time.Duration) (device.ID, error) {
	noted := d.Sense(r.Vitals)
	if r.Fix != nil {
		noted = errors.Join(noted, d.Move(now, *r.Fix))
	}
	id, err := r.act(d, now)
	return id, errors.Join(noted, err)
}

func (r Request) act(d *device.Device, now time.Duration) (device.ID, error) {
	switch {
	case r.Report != nil:
		d.Touch(now)
		return d.Report(now, *r.Report)
	case r.Attach != nil:
		return 0, d.Attach(now, r.Attach.Report, r.Attach.Media)
	case r.Safety != nil:
		return d.SetSafety(now, *r.Safety)
	case r.Beacon:
		return d.Beacon(now)
	case r.Route != nil:
		return d.AskRoute(now, *r.Route)
	case r.Stream != nil:
		return d.Reserve(now, *r.Stream)
	}
	return 0, nil
}
