package meshtastic

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const (
	wakeSize  = 32
	wakeDelay = 100 * time.Millisecond

	// Opening the port reboots some boards, so the tries outlast a boot.
	handshakeTries   = 5
	handshakeSilence = 3 * time.Second // without progress, before asking again
	handshakeLimit   = time.Minute     // for one try, however talkative the node

	// These nonces ask for only part of the dump.
	nonceWithoutNodes = 69420
	nonceOnlyNodes    = 69421
)

// A handshake is a request for the node's configuration, repeated until answered.
type handshake struct {
	tries int
	nonce uint32 // of the latest try; 0 before the first
	asked time.Time
	due   time.Time // when to ask, or ask again
	dump  dump
}

// postpone stops the clock for a time in which we were not reading: the node's
// answer comes behind whatever it has written already. A nil handshake has no clock.
func (h *handshake) postpone(by time.Duration) {
	if h != nil {
		h.asked, h.due = h.asked.Add(by), h.due.Add(by)
	}
}

func newNonce(random func() uint32) uint32 {
	for {
		if n := random(); n != 0 && n != nonceWithoutNodes && n != nonceOnlyNodes {
			return n
		}
	}
}

// padding wakes a sleeping node. It is made of the second mark, because a stray
// first mark makes the node miss the frame that follows.
func padding(size int) []byte { return bytes.Repeat([]byte{mark2}, size) }

// beginHandshake takes the link out of service until the node has answered.
func (s *session) beginHandshake() {
	s.client.link.Store(nil)
	tries := 0
	if s.shake != nil {
		tries = s.shake.tries // a node that reboots in a loop must run out of them
	}
	s.shake = &handshake{tries: tries, due: time.Now()}
	if s.at.serial {
		_ = s.wire.write(padding(wakeSize))
		s.shake.due = time.Now().Add(wakeDelay)
	}
}

// askForConfig runs when the handshake is due.
func (s *session) askForConfig() error {
	tries := s.shake.tries
	switch {
	case tries == handshakeTries && s.upSince.IsZero():
		return s.at.errNoHandshake()
	case tries == handshakeTries:
		return s.at.errSilent()
	case tries > 0:
		// The node may be in the middle of a frame that a killed client never
		// finished. This is enough to fill the longest.
		_ = s.wire.write(padding(headerSize + maxBody))
	}
	now := time.Now()
	s.shake = &handshake{
		tries: tries + 1,
		nonce: newNonce(rand.Uint32),
		asked: now,
		due:   now.Add(handshakeSilence),
	}
	_ = s.wire.send(wantConfig(s.shake.nonce))
	return nil
}

func (s *session) continueHandshake(msg *meshpb.FromRadio) {
	h := s.shake
	switch {
	case h.nonce == 0:
		// This is left over from a client before us.
	case msg.GetConfigCompleteId() == h.nonce:
		// Log text can destroy any frame of the dump. The modem settings are
		// worth asking again for, but not worth staying off the air for.
		if h.dump.self != 0 && (h.dump.lora != nil || h.tries == handshakeTries) {
			s.finishHandshake(&h.dump)
		} else {
			h.due = time.Now()
		}
	case h.dump.add(msg):
		s.identify(h.dump.self)
		if time.Since(h.asked) < handshakeLimit {
			h.due = time.Now().Add(handshakeSilence)
		}
	}
}

func (s *session) finishHandshake(d *dump) {
	s.shake = nil
	s.pulse = newPulse()
	s.inbox.expectBacklog(d.clock)
	if s.upSince.IsZero() {
		s.upSince = time.Now()
	}
	if s.onDump != nil {
		s.onDump(d)
	}
	s.client.contacts.replace(d.others)
	s.client.link.Store(&link{wire: s.wire, self: d.self, hopLimit: d.hopLimit(), user: d.user})

	// A handshake that only renewed the session is no news.
	settings := d.settings()
	if reflect.DeepEqual(s.announced, &settings) {
		return
	}
	s.announced = &settings
	s.client.log.Debug("link up", "at", s.at.name, "node", settings.Self, "firmware", settings.Firmware)
	connected := settings
	connected.Nodes = d.knownNodes()
	s.emit(connected)
}
