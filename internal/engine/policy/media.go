package policy

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/field/transfer"
)

// Media bounds photos, clips and transcripts. Its fields are explained in
// policies/defaults/media.hcl.
type Media struct {
	Transfer     transfer.Limits
	StalledAfter time.Duration
	UploadBytes  int
	StoreBytes   int
	StoreItems   int

	FitWith         string
	PhotoBytes      int
	PluginDeadline  time.Duration
	TranscriptBytes int
}

func (c *compiler) media(b *body) {
	m := &c.policy.Media
	set(b, "item", &m.Transfer.ItemBytes, size(1<<10, 1<<20))
	set(b, "unfinished_per_device", &m.Transfer.DeviceBytes, size(1<<10, 16<<20))
	set(b, "unfinished", &m.Transfer.TotalBytes, size(1<<10, 64<<20))
	set(b, "give_up_after", &m.Transfer.Idle, durationFrom(time.Minute, longestRoutine))
	set(b, "stalled_after", &m.StalledAfter, durationFrom(2*time.Minute, longestRoutine))
	set(b, "upload", &m.UploadBytes, size(1<<10, 16<<20))
	set(b, "store", &m.StoreBytes, size(1<<10, 2000<<20))
	set(b, "store_items", &m.StoreItems, count(1, 50_000))
	set(b, "fit_with", &m.FitWith, text)
	set(b, "photo", &m.PhotoBytes, size(1<<10, 195<<10))
	set(b, "plugin_deadline", &m.PluginDeadline, duration(longestWait))
	set(b, "transcript_bytes", &m.TranscriptBytes, count(40, transfer.MaxTranscriptBytes))
	warnIfOver(b, "item", m.Transfer.ItemBytes, "unfinished_per_device", m.Transfer.DeviceBytes)
	warnIfOver(b, "item", m.Transfer.ItemBytes, "unfinished", m.Transfer.TotalBytes)
}
