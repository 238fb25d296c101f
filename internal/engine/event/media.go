package event

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/field/transfer"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// Media is news of a photo, clip or transcript. The item's bytes are in the
// media store, and never in the log.
type Media struct {
	Item     string     `json:"item,omitempty"` // its id
	Kind     MediaKind  `json:"kind,omitempty"`
	Stage    MediaStage `json:"stage,omitempty"`
	Size     int        `json:"size,omitempty"`
	Received int        `json:"received,omitempty"`
	Text     string     `json:"text,omitempty"` // a transcript, which is the caller's words

	// An item comes over the radio with a device's report, or whole for an incident.
	Device   hal.NodeID `json:"device,omitempty"`
	Report   uint32     `json:"report,omitempty"`
	Incident int        `json:"incident,omitempty"`

	// Answer is set when the device is to be told the stage.
	Answer *MediaAnswer `json:"answer,omitempty"`
	// Deleted stands alone.
	Deleted *MediaDeleted `json:"deleted,omitempty"`
}

// A MediaKind says what an item holds.
type MediaKind string

// The kinds.
const (
	Transcript MediaKind = "transcript"
	Preview    MediaKind = "preview"
	Photo      MediaKind = "photo"
	Clip       MediaKind = "clip"
)

// A MediaStage is how far an item has got.
type MediaStage string

// The stages.
const (
	MediaReceiving MediaStage = "receiving"
	MediaWaiting   MediaStage = "waiting" // for room at the gateway
	MediaRefused   MediaStage = "refused"
	MediaWhole     MediaStage = "whole"
)

// A MediaAnswer is the rest of a fieldpb.ChunkStatus.
type MediaAnswer struct {
	Check   uint32 `json:"check"`
	First   uint32 `json:"first,omitempty"`
	Missing []byte `json:"missing,omitempty"`
}

var (
	mediaKinds = map[fieldpb.MediaKind]MediaKind{
		fieldpb.MediaKind_MEDIA_KIND_TRANSCRIPT: Transcript,
		fieldpb.MediaKind_MEDIA_KIND_PREVIEW:    Preview,
		fieldpb.MediaKind_MEDIA_KIND_PHOTO:      Photo,
		fieldpb.MediaKind_MEDIA_KIND_CLIP:       Clip,
	}
	mediaStates = map[MediaStage]fieldpb.ChunkStatus_State{
		MediaReceiving: fieldpb.ChunkStatus_STATE_MISSING,
		MediaWaiting:   fieldpb.ChunkStatus_STATE_BUSY,
		MediaRefused:   fieldpb.ChunkStatus_STATE_REFUSED,
		MediaWhole:     fieldpb.ChunkStatus_STATE_DONE,
	}
)

// MediaOf is what dispatch should hear of a chunk, or nil if nothing.
func MediaOf(o transfer.Outcome) *Media {
	if !o.News && o.Status == nil {
		return nil
	}
	m := &Media{
		Item: o.String(), Kind: mediaKinds[o.Kind], Stage: MediaReceiving, Size: o.Size, Received: o.Received,
		Text: o.Transcript, Device: o.Device, Report: o.Report,
	}
	if o.Status == nil {
		return m
	}
	m.Answer = &MediaAnswer{Check: o.Check, First: o.Status.GetFirst(), Missing: o.Status.GetMissing()}
	for stage, state := range mediaStates {
		if state == o.Status.GetState() {
			m.Stage = stage
		}
	}
	return m
}

// Status is the answer as it goes on the air.
func (m *Media) Status() *fieldpb.ChunkStatus {
	return &fieldpb.ChunkStatus{
		Report: m.Report, Item: m.Answer.Check, State: mediaStates[m.Stage], First: m.Answer.First, Missing: m.Answer.Missing,
	}
}

// MediaChanged is a Record of an item reaching a stage.
type MediaChanged struct {
	Item     string     `json:"item"`
	Kind     MediaKind  `json:"kind"`
	Stage    MediaStage `json:"stage"`
	Incident int        `json:"incident,omitempty"` // 0 if its report is not known
	Device   hal.NodeID `json:"device,omitempty"`
	Size     int        `json:"size"`
	Text     string     `json:"text,omitempty"`
}

// MediaDeleted is a Record of a user deleting old items.
type MediaDeleted struct {
	By     string    `json:"by"`
	Before time.Time `json:"before"`
	Items  []string  `json:"items"`
}

func (MediaChanged) recordType() string { return "media" }
func (MediaDeleted) recordType() string { return "media_deleted" }
