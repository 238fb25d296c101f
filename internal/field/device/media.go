package device

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/field/transfer"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const (
	// MaxMediaBytes is how much media may await the gateway.
	MaxMediaBytes = 4 << 20
	// maxAttachments is how many items one report may have.
	maxAttachments = 8
)

const mediaPrefix = "media-"

// Media is a photo, its preview, a clip or a transcript, ready to be sent.
type Media struct {
	Kind fieldpb.MediaKind `json:"kind"`
	Data []byte            `json:"data"`
}

// An attachment is Media in the outbox. Its bytes are a record of their own.
type attachment struct {
	Kind  fieldpb.MediaKind `json:"kind"`
	Check uint32            `json:"check"`
	Size  int               `json:"size"`
	Stage Stage             `json:"stage"` // Queued until it has ended

	data []byte // until the sender has it
}

func (a *attachment) waiting() bool { return a.Stage == Queued }

func (e *entry) refOf(a *attachment) transfer.Ref {
	return transfer.Ref{Report: uint32(e.ID), Check: a.Check}
}

func (e *entry) attachment(check uint32) *attachment {
	for _, a := range e.Media {
		if a.Check == check {
			return a
		}
	}
	return nil
}

func (e *entry) itemOf(a *attachment) transfer.Item {
	return transfer.Item{Report: uint32(e.ID), Kind: a.Kind, Data: a.data}
}

func mediaName(ref transfer.Ref) string {
	return fmt.Sprintf("%s%08x-%08x", mediaPrefix, ref.Report, ref.Check)
}

// Attach adds media to a report, so that the text need not wait while a photo is
// made small. It is sent once the gateway has the report. The same bytes twice count once.
func (d *Device) Attach(now time.Duration, report ID, m Media) error {
	e := d.find(report)
	if e == nil || e.Purpose != ForReport || e.Stage.Failed() {
		return fmt.Errorf("report %s is not in the outbox, or was not taken", report)
	}
	ref := transfer.Item{Report: uint32(report), Data: m.Data}.Ref()
	switch held := d.mediaBytes(); {
	case e.attachment(ref.Check) != nil:
		return nil
	case len(m.Data) == 0:
		return fmt.Errorf("the %s is empty", kindName(m.Kind))
	case len(e.Media) >= maxAttachments:
		return fmt.Errorf("a report takes at most %d items of media: make another report", maxAttachments)
	case held+len(m.Data) > MaxMediaBytes:
		return fmt.Errorf("%w: %d bytes of media await the gateway, so the %s is left out", ErrFull, held, kindName(m.Kind))
	}

	a := &attachment{Kind: m.Kind, Check: ref.Check, Size: len(m.Data), Stage: Queued, data: m.Data}
	e.Media, e.mediaFollows = append(e.Media, a), false
	d.unsaved = true
	stored := d.vault.save(mediaName(ref), m.Data)
	if !e.waiting() {
		d.beginMedia(e, d.sender.Add)
	}
	if err := d.save(now); err != nil || stored == nil {
		return err
	}
	d.trouble = notSaved(stored).Error()
	return notSaved(stored)
}

func kindName(kind fieldpb.MediaKind) string {
	return strings.ToLower(strings.TrimPrefix(kind.String(), "MEDIA_KIND_"))
}

func (d *Device) mediaBytes() (total int) {
	for _, e := range d.Outbox {
		for _, a := range e.Media {
			if a.waiting() {
				total += a.Size
			}
		}
	}
	return total
}

// beginMedia hands the sender what it does not have yet.
func (d *Device) beginMedia(e *entry, queue func(transfer.Item) error) {
	for _, a := range e.Media {
		if a.data == nil {
			continue
		}
		if err := queue(e.itemOf(a)); err != nil {
			d.endMedia(e, a, Dropped)
			e.Detail = err.Error()
		}
		a.data = nil
	}
}

func (d *Device) restoreMedia(e *entry) {
	for _, a := range e.Media {
		if !a.waiting() {
			continue
		}
		var err error
		if a.data, err = d.vault.load(mediaName(e.refOf(a))); err != nil {
			d.endMedia(e, a, Dropped)
			e.Detail = fmt.Sprintf("the %s could not be read back: %v", kindName(a.Kind), err)
		}
	}
	if !e.waiting() {
		d.beginMedia(e, d.sender.Resume)
	}
}

func (d *Device) chunkStatus(now time.Duration, status *fieldpb.ChunkStatus) {
	end, ended := d.sender.Take(now, status)
	e := d.find(ID(end.Report))
	switch {
	case !ended || e == nil:
	case end.Refused:
		d.endMedia(e, e.attachment(end.Check), Refused)
	default:
		d.endMedia(e, e.attachment(end.Check), Acknowledged)
	}
}

func (d *Device) endMedia(e *entry, a *attachment, stage Stage) {
	d.sender.Remove(e.refOf(a))
	a.Stage, a.data = stage, nil
	d.unsaved = true
}

// sweepMedia deletes what the saved outbox no longer needs, or never named because
// the power failed. What it cannot delete waits for the next time.
func (d *Device) sweepMedia() {
	names, _ := d.vault.store.Names()
	for _, name := range names {
		if strings.HasPrefix(name, mediaPrefix) && !d.needs(name) {
			_ = d.vault.store.Delete(name)
		}
	}
}

func (d *Device) needs(name string) bool {
	return slices.ContainsFunc(d.Outbox, func(e *entry) bool {
		return slices.ContainsFunc(e.Media, func(a *attachment) bool {
			return a.waiting() && mediaName(e.refOf(a)) == name
		})
	})
}
