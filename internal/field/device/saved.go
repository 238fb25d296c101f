package device

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
)

// ErrNotSaved comes with a result that stands: the device carries on from memory.
var ErrNotSaved = errors.New("the outbox could not be saved, and will be lost if the device stops")

const stateName = "state"

// saved is all that survives a restart, but for media. It is one record, so that a
// packet is marked as seen together with what it led to.
type saved struct {
	// Now is when it was saved, on the clock of its other times, and Reading is that moment by Config.Clock.
	Now     time.Duration `json:"now"`
	Reading hal.Reading   `json:"reading,omitzero"`

	Counters field.Counters `json:"counters"`
	Seat     int            `json:"seat,omitempty"`
	Outbox   []*entry       `json:"outbox,omitempty"` // oldest first
	Safety   Safety         `json:"safety,omitzero"`
	Alarm    ID             `json:"alarm,omitempty"` // the one that Safety stands for
	Fix      *fix           `json:"fix,omitempty"`
	Order    order          `json:"order,omitzero"`
	Obeyed   []ID           `json:"obeyed,omitempty"` // the latest commands
}

// save writes what has changed. After a failure, the next change or packet tries again.
func (d *Device) save(now time.Duration) error {
	if !d.unsaved {
		return nil
	}
	d.unsaved = false
	d.Now, d.Counters = now, d.link.Counters()
	if d.config.Clock != nil {
		d.Reading = d.config.Clock.Read()
	}
	record, err := json.Marshal(d.saved)
	if err == nil {
		err = d.vault.save(stateName, record)
	}
	if err != nil {
		d.saveFailed = notSaved(err).Error()
		return notSaved(err)
	}
	d.saveFailed = ""
	d.sweepMedia()
	return nil
}

func notSaved(cause error) error { return fmt.Errorf("%w: %w", ErrNotSaved, cause) }

func (d *Device) restore(now time.Duration) {
	record, err := d.vault.load(stateName)
	if err == nil {
		err = json.Unmarshal(record, &d.saved)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return
	}
	if err != nil {
		d.saved = saved{}
		d.trouble = fmt.Sprintf("the saved outbox could not be read, so send again what was not acknowledged: %v", err)
		return
	}

	off, known := d.timeOff()
	shift := now - off - d.Now
	d.Fix.shift(shift, known)
	d.Order.Until += shift
	for _, e := range d.Outbox {
		e.Made += shift
		e.Fix.shift(shift, known)
		e.due = now
		if e.Stage == Acknowledged && !known {
			e.Asked = maxAsks // it may be so old that the gateway would take it for new
		}
		d.restoreMedia(e)
	}
}

// timeOff is how long ago the state was saved.
func (d *Device) timeOff() (_ time.Duration, known bool) {
	if d.config.Clock == nil {
		return 0, false
	}
	then, now := d.Reading, d.config.Clock.Read()
	switch {
	case then.Boot == now.Boot && now.Uptime >= then.Uptime:
		return now.Uptime - then.Uptime, true
	case then.Trusted && now.Trusted && now.Wall.After(then.Wall):
		return now.Wall.Sub(then.Wall), true
	}
	return now.Uptime, false
}
