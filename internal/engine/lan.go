package engine

import (
	"encoding/json"
	"errors"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A LAN is the local network: a radio whose packets are addressed by Name, to a
// client, and that also hears what has been committed.
type LAN interface {
	hal.Radio // its Name is event.LANRadio, and it reports only receipts
	// Committed is called on the loop, in order, after the radios have had their
	// turn. It must not block, nor call the gateway.
	Committed(Commit)
}

// A Commit is what a save has settled.
type Commit struct {
	Inputs []LANInput      // submitted since the last Commit
	News   []report.Member // see report.View.RoomNews
	// Saved is the last line of the log that is on the disk. It is behind the
	// inputs' only while the disk fails.
	Saved uint64
	// View is the state that Inputs and News lead to. It is good only during the call.
	View report.View
}

// A LANInput is what a client did, with its place in the log.
type LANInput struct {
	event.LAN
	Time time.Time
	Seq  uint64
	// Superseded marks a position that was not kept, because a newer one is known.
	Superseded bool
}

// linger is how long routine inputs from the network wait for others to share
// their commit, which keeps the disk free for a page.
const linger = 50 * time.Millisecond

// ErrStopped means that the gateway is not running.
var ErrStopped = errors.New("the gateway is not running")

// Submit steps what a client did. The LAN hears of it again once it is saved:
// at once for an SOS or a command, and otherwise within a moment.
func (g *Gateway) Submit(in event.LAN) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.running {
		return ErrStopped
	}
	g.step(event.Input{LAN: &in})
	g.settled.Inputs = append(g.settled.Inputs, LANInput{
		LAN:        in,
		Time:       g.state.Clock().Time,
		Seq:        g.saver.pending.Mark.Head.Seq + uint64(g.saver.lost),
		Superseded: in.Fix != nil && g.state.Member(in.Room, in.Client).Fix != in.Fix,
	})
	switch {
	case in.Type == event.LANRaise || in.Type == event.LANClear || in.Type == event.LANCommand:
		g.rouse()
	case len(g.settled.Inputs) == 1:
		time.AfterFunc(linger, g.rouse)
	}
	return nil
}

// tellLAN needs g.mu.
func (g *Gateway) tellLAN() {
	commit, records := g.settled, g.forLAN
	g.settled, g.forLAN = Commit{Saved: g.saver.saved.Seq}, nil
	if g.config.LAN == nil {
		return
	}
	commit.View = g.view()
	for _, record := range records {
		if news, ok := commit.View.RoomNews(record); ok {
			commit.News = append(commit.News, news)
		}
	}
	if advanced := commit.Saved != g.settled.Saved; advanced || len(commit.Inputs) > 0 || len(commit.News) > 0 {
		commit.Saved = g.settled.Saved
		g.config.LAN.Committed(commit)
	}
}

// RecentLAN calls visit with each stored input from the network of the last while,
// newest first, and its age. It is how repeats are known after a restart.
func (g *Gateway) RecentLAN(within time.Duration, visit func(in event.LAN, age time.Duration)) error {
	if g.store == nil {
		return nil
	}
	now, enough := g.clock.now(), errors.New("enough")
	err := g.store.LinesBackward(func(line []byte) error {
		if !audit.HasType(line, audit.TypeInput) {
			return nil
		}
		var in struct {
			At  event.Tick `json:"at_ns"`
			LAN *event.LAN `json:"lan"`
		}
		if err := json.Unmarshal(line, &in); err != nil {
			return err
		}
		if now.Sub(in.At) > within {
			return enough
		}
		if in.LAN != nil {
			visit(*in.LAN, now.Sub(in.At))
		}
		return nil
	})
	if errors.Is(err, enough) {
		return nil
	}
	return err
}
