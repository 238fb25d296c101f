package meshtastic

import (
	"context"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const (
	// A whole frame takes 45 ms on a serial line. On TCP a gap is more likely
	// to be Wi-Fi retrying than a lost byte, so it gets longer.
	serialPatience = time.Second
	tcpPatience    = 8 * time.Second

	// linger is how long to go on reading after saying goodbye. The node
	// forgets a packet once it has written it, so what is on the way is ours.
	linger = 100 * time.Millisecond
)

// A session is the life of one connection. All of its methods run on one goroutine.
type session struct {
	client *Client
	at     endpoint
	wire   *wire
	emit   func(hal.Event)

	onDump   func(*dump) // may be nil
	isBehind func() bool // as the keeper's; nil if nothing is sent

	shake     *handshake     // nil unless one is under way
	announced *hal.Connected // without Nodes; nil until reported, and after a reboot
	upSince   time.Time      // the end of the first handshake
	pulse     pulse
	inbox     inbox
}

func newSession(c *Client, at endpoint, conn stream, emit func(hal.Event)) *session {
	return &session{client: c, at: at, wire: newWire(conn), emit: emit}
}

// run serves the connection and closes it. It returns why the link was lost, or
// nil if ctx ended.
func (s *session) run(ctx context.Context) error {
	frames := make(chan *meshpb.FromRadio)
	go s.read(frames)

	err := s.serve(ctx, frames)
	s.client.link.Store(nil)
	if err == nil && s.wire.send(goodbye()) == nil {
		defer time.AfterFunc(linger, s.wire.close).Stop()
	} else {
		s.wire.close()
	}
	for msg := range frames {
		s.handleTraffic(msg)
	}
	s.wire.close()
	s.releaseEarly()
	close(s.wire.closed)
	return err
}

func (s *session) read(frames chan<- *meshpb.FromRadio) {
	defer close(frames)
	reader := frameReader{source: s.wire.conn, patience: tcpPatience}
	if s.at.serial {
		reader.patience = serialPatience
	}
	for {
		msg, err := reader.next()
		if err != nil {
			return
		}
		frames <- msg
	}
}

// serve ignores failed writes: they close the connection, which ends frames.
func (s *session) serve(ctx context.Context, frames <-chan *meshpb.FromRadio) error {
	s.beginHandshake()
	alarm := time.NewTimer(0)
	defer alarm.Stop()
	for {
		alarm.Reset(time.Until(s.nextAlarm()))
		select {
		case <-ctx.Done():
			return nil
		case msg, open := <-frames:
			if !open {
				return s.at.errClosed()
			}
			began := time.Now()
			s.handle(msg)
			s.shake.postpone(time.Since(began))
		case <-s.wire.doubt:
			// An answer that is behind unread packets is no sign of a lapse, and a
			// handshake would keep pages off the air until they have all been read.
			if s.shake == nil && !s.isBehind() {
				s.beginHandshake()
			}
		case <-alarm.C:
			if err := s.onAlarm(); err != nil {
				return err
			}
		}
	}
}

func (s *session) nextAlarm() time.Time {
	if s.shake != nil {
		return s.shake.due
	}
	return s.pulse.due()
}

func (s *session) onAlarm() error {
	if s.shake != nil {
		return s.askForConfig()
	}
	return s.checkPulse()
}

func (s *session) handle(msg *meshpb.FromRadio) {
	s.pulse.heard(msg)
	switch {
	case s.handleTraffic(msg):
	case msg.GetRebooted():
		s.onReboot()
	case s.shake != nil:
		s.continueHandshake(msg)
	}
}

// handleTraffic takes packets and the answers to ours, at any stage of a session.
func (s *session) handleTraffic(msg *meshpb.FromRadio) (handled bool) {
	switch v := msg.GetVariant().(type) {
	case *meshpb.FromRadio_Packet:
		s.onPacket(v.Packet)
	case *meshpb.FromRadio_QueueStatus:
		s.onQueueStatus(v.QueueStatus)
	default:
		return false
	}
	return true
}

func (s *session) onReboot() {
	s.beginHandshake()
	if s.announced != nil {
		s.announced = nil
		s.emit(hal.Disconnected{Cause: "the radio restarted: if this repeats, check its power supply"})
	}
}
