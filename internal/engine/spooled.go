package engine

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/spool"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	alarmSpool = "spool"
	spoolRetry = 250 * time.Millisecond
)

// Spool holds what `tocsin doctor` and `tocsin init` took from a radio.
func (f Folder) Spool() string { return filepath.Join(f.Data(), "spool.jsonl") }

// takeSpool acts on what was taken from the radios while the gateway was stopped.
// It runs at the start and whenever a radio connects, which a command may have had until then.
func (g *Gateway) takeSpool() {
	err := g.emptySpool()
	if g.spoolBusy = errors.Is(err, spool.ErrBusy); g.spoolBusy {
		return
	}
	var detail string
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		detail = fmt.Sprintf("Texts that `tocsin doctor` or `tocsin init` took from the radio may have paged nobody: %v. "+
			"Let the gateway's user read and remove that file, and restart.", err)
	}
	if detail != g.alarmDetail(alarmSpool) {
		g.step(event.Input{Trouble: &event.Trouble{Alarm: alarmSpool, Detail: detail}})
	}
}

func (g *Gateway) untilSpoolRetry() time.Duration {
	if g.spoolBusy {
		return spoolRetry
	}
	return airtime.Never
}

// emptySpool takes each packet once: the ID of the last commits with them, so a
// spool that outlives the commit is not taken again.
func (g *Gateway) emptySpool() error {
	file, err := spool.Open(g.config.Folder.Spool())
	if err != nil {
		return err
	}
	defer file.Close()
	entries, damaged, err := file.After(g.state.Clock().LastSpooled)
	if damaged > 0 {
		g.config.Log.Warn("some packets in the spool were cut short, and are lost", "lines", damaged)
	}
	for _, entry := range entries {
		g.takeSpooled(entry)
	}
	if len(entries) > 0 {
		g.step(event.Input{Spooled: &event.Spooled{Packets: len(entries), Last: entries[len(entries)-1].ID}})
	}
	if g.save(); err != nil || g.saver.failure != nil {
		return err // a failed save has its own alarm, and the spool is then the only copy
	}
	return file.Remove()
}

func (g *Gateway) takeSpooled(entry spool.Entry) {
	in := entry.Input
	radios := g.config.Radios
	if len(radios) > 0 && !slices.ContainsFunc(radios, func(r hal.Radio) bool { return r.Name() == in.Radio }) {
		in.Radio = radios[0].Name() // one radio has several addresses, such as "auto"
	}
	waited, _ := elapsed(entry.Taken, g.config.Clock.Read())
	switch {
	case entry.Data != nil:
		entry.Data.Waited += waited
		g.takeData(in.Radio, entry.Data)
	case in.Text != nil:
		g.step(event.FromRadio(in.Radio, hal.Delayed(*in.Text, waited)))
	case in.Position != nil:
		g.step(event.FromRadio(in.Radio, hal.Delayed(*in.Position, waited)))
	default:
		g.step(in)
	}
}
