package engine

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"image"
	_ "image/jpeg" // for DecodeConfig
	_ "image/png"
	"io/fs"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/field/voice"
)

// maxPixels is more than a phone's photo, and less than would choke a browser.
const maxPixels = 64 << 20

var (
	// ErrMediaRefused means that an item is too large, or neither a photo nor a clip.
	ErrMediaRefused = errors.New("the item is refused")
	// ErrNoMedia means that there is no whole photo or clip with an id.
	ErrNoMedia = errors.New("there is no such photo or clip: it has not arrived, or was deleted")
)

// A MediaItem is a photo or a clip in a form that a browser or a plugin can take.
type MediaItem struct {
	Type string // image/jpeg, image/png or audio/wav, by its bytes and never by what was claimed
	Data []byte
}

// photoType returns a JPEG's or a PNG's media type, and "" for anything else.
func photoType(data []byte) string {
	config, format, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil || (format != "jpeg" && format != "png") || int64(config.Width)*int64(config.Height) > maxPixels {
		return ""
	}
	return "image/" + format
}

// Attach adds a whole photo or clip to an incident, open or closed, and returns
// once it is saved. The same bytes are attached only once. The bytes decide what
// the item is; claimedType only goes into the refusal of one that is neither.
func (g *Gateway) Attach(ctx context.Context, incident int, claimedType string, data []byte) error {
	limits, _ := g.mediaLimits()
	kind := event.Photo
	switch {
	case len(data) > limits.UploadBytes:
		return fmt.Errorf("%w: it has %d bytes, and the policy's media.upload allows %d", ErrMediaRefused, len(data), limits.UploadBytes)
	case voice.Sniff(data) != "":
		kind = event.Clip
	case photoType(data) == "":
		return fmt.Errorf("%w: what came as %.40q is no JPEG or PNG of up to %d megapixels, and no WAV, Codec 2 or Opus clip", ErrMediaRefused, claimedType, maxPixels>>20)
	}
	digest := sha256.Sum256(data)
	id := fmt.Sprintf("%d-%x", incident, digest[:12])
	var exists, attached bool
	g.View(func(v report.View) {
		exists, attached = incident >= 1 && incident <= v.State.Clock().LastIncident, v.State.Transfer(id) != nil
	})
	switch {
	case !exists:
		return fmt.Errorf("%w: there is no incident #%d", ErrMediaRefused, incident)
	case attached || ctx.Err() != nil:
		return ctx.Err()
	}
	if err := g.media.store.Put(id, data); err != nil {
		g.mediaFailed(err)
		return err
	}
	g.mediaMended()
	return g.saveMedia(wholeItem(id, incident, kind, data))
}

func wholeItem(id string, incident int, kind event.MediaKind, data []byte) *event.Media {
	return &event.Media{Item: id, Incident: incident, Kind: kind, Stage: event.MediaWhole, Size: len(data), Received: len(data)}
}

func (g *Gateway) saveMedia(news *event.Media) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.running {
		return ErrStopped
	}
	g.step(event.Input{Media: news})
	g.save()
	g.rouse()
	return nil
}

// OpenMedia reads a whole photo, preview or clip. A clip is decoded, which may take seconds.
func (g *Gateway) OpenMedia(ctx context.Context, id string) (MediaItem, error) {
	var kind event.MediaKind
	g.View(func(v report.View) {
		if t := v.State.Transfer(id); t != nil && t.Stage == event.MediaWhole {
			kind = t.Kind
		}
	})
	if kind == "" || kind == event.Transcript {
		return MediaItem{}, ErrNoMedia
	}
	data, err := g.media.store.Get(id)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return MediaItem{}, ErrNoMedia
	case err != nil:
		return MediaItem{}, err
	case kind == event.Clip:
		return g.media.decode(ctx, data)
	}
	item := MediaItem{Type: photoType(data), Data: data}
	if item.Type == "" {
		return MediaItem{}, fmt.Errorf("%w: what was sent as a photo is no JPEG or PNG of up to %d megapixels", ErrMediaRefused, maxPixels>>20)
	}
	return item, nil
}

// decode runs one decoder at a time, to leave the processor to dispatch.
func (d *mediaDesk) decode(ctx context.Context, clip []byte) (MediaItem, error) {
	select {
	case d.decoding <- struct{}{}:
		defer func() { <-d.decoding }()
	case <-ctx.Done():
		return MediaItem{}, ctx.Err()
	}
	wav, err := voice.Decode(ctx, clip)
	return MediaItem{Type: voice.TypeWAV, Data: wav}, err
}

// addMedia completes the report of an archived incident, whose items are still in the state.
func (g *Gateway) addMedia(incident *report.Incident) {
	g.View(func(v report.View) { incident.Media = v.Media(incident.Number) })
}
