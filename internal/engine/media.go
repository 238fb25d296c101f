package engine

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/mediastore"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/field/transfer"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const (
	// alarmMedia stands while the media store cannot be written.
	alarmMedia = "media"
	// mediaKeyEnv may name a key file outside the gateway's folder.
	mediaKeyEnv = "TOCSIN_MEDIA_KEY_FILE"
	// mediaQueue bounds the chunks, and the calls to plugins, that wait for the disk.
	mediaQueue = 1024
	// mediaPatience is how long Close waits for a disk that may be stuck.
	mediaPatience = 5 * time.Second
)

// A mediaDesk does all the disk work on media, away from the loop and without
// g.mu. Dispatch hears of it afterwards, through inputs.
type mediaDesk struct {
	store    *mediastore.Store
	chunks   chan deviceChunk
	calls    chan event.PluginCall
	decoding chan struct{} // held while a clip is decoded
	workers  sync.WaitGroup
}

type deviceChunk struct {
	device hal.NodeID
	chunk  *fieldpb.Chunk
}

func newMediaDesk(folder Folder) *mediaDesk {
	keyFile := cmp.Or(os.Getenv(mediaKeyEnv), filepath.Join(folder.Data(), "media.key"))
	return &mediaDesk{
		store:    mediastore.New(filepath.Join(folder.Data(), "media"), keyFile),
		chunks:   make(chan deviceChunk, mediaQueue),
		calls:    make(chan event.PluginCall, mediaQueue),
		decoding: make(chan struct{}, 1),
	}
}

// startMedia sets the desk to work until the gateway is closed.
func (g *Gateway) startMedia() {
	g.media.workers.Go(func() { g.receiveMedia(g.lifetime) })
	g.media.workers.Go(func() { g.showMedia(g.lifetime) })
}

// awaitDisk returns once workers have ended, or are stuck.
func awaitDisk(workers *sync.WaitGroup) {
	ended := make(chan struct{})
	go func() {
		workers.Wait()
		close(ended)
	}()
	select {
	case <-ended:
	case <-time.After(mediaPatience):
	}
}

// takeChunk never blocks. A chunk that it has to drop is asked for again.
func (g *Gateway) takeChunk(device hal.NodeID, chunk *fieldpb.Chunk) {
	select {
	case g.media.chunks <- deviceChunk{device, chunk}:
	default:
	}
}

// mediaLimits passes the live policy's limits to the store, and returns them with the time.
func (g *Gateway) mediaLimits() (policy.Media, time.Duration) {
	g.mu.Lock()
	limits, now := g.policy.Media, time.Duration(g.clock.now())
	g.mu.Unlock()
	g.media.store.SetLimits(mediastore.Limits{Bytes: limits.StoreBytes, Items: limits.StoreItems})
	return limits, now
}

func (g *Gateway) receiveMedia(ctx context.Context) {
	limits, now := g.mediaLimits()
	receiver, err := transfer.OpenReceiver(g.media.store, limits.Transfer, now)
	g.mediaFailed(err)
	for {
		select {
		case c := <-g.media.chunks:
			g.receiveChunk(receiver, c)
		case <-ctx.Done():
			return
		}
	}
}

func (g *Gateway) receiveChunk(receiver *transfer.Receiver, c deviceChunk) {
	limits, now := g.mediaLimits()
	receiver.Limits = limits.Transfer
	_, err := receiver.Expire(now)
	g.mediaFailed(err)
	outcome, err := receiver.Take(now, c.device, c.chunk)
	if outcome.Whole != nil {
		g.mediaMended()
	}
	g.mediaFailed(err)
	if news := event.MediaOf(outcome); news != nil {
		g.inject(event.Input{Media: news}, always)
	}
}

// mediaFailed raises the alarm, unless err is nil or it stands already.
func (g *Gateway) mediaFailed(err error) {
	if err != nil {
		trouble := &event.Trouble{Alarm: alarmMedia, Detail: "Photos and clips cannot be saved, so devices keep theirs. Pages are not affected. The cause: " + err.Error()}
		g.inject(event.Input{Trouble: trouble}, func() bool { return g.alarmDetail(alarmMedia) == "" })
	}
}

func (g *Gateway) mediaMended() {
	g.inject(event.Input{Trouble: &event.Trouble{Alarm: alarmMedia}}, func() bool { return g.alarmDetail(alarmMedia) != "" })
}
