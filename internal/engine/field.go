package engine

import (
	"crypto/ed25519"
	"crypto/rand"
	"fmt"
	"path/filepath"

	"github.com/tocsin-mesh/tocsin/internal/engine/door"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/identity"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
)

// alarmIdentity stands while the gateway's key cannot be read.
const alarmIdentity = "gateway_key"

// Key is the file that holds the gateway's private key.
func (f Folder) Key() string { return filepath.Join(f.Data(), "gateway.key") }

// Identity returns the gateway's private key, and makes it the first time.
func (f Folder) Identity() (ed25519.PrivateKey, error) { return identity.Load(f.Key()) }

// GatewayKey returns what field devices know the gateway by.
func (f Folder) GatewayKey() (field.GatewayKey, error) {
	d, err := f.door()
	if err != nil {
		return field.GatewayKey{}, err
	}
	return d.Key(), nil
}

func (f Folder) door() (*door.Door, error) {
	key, err := f.Identity()
	if err != nil {
		return nil, err
	}
	return door.New(key, rand.Reader)
}

// openDoor does not stop a gateway whose key is damaged: texts need none.
func (g *Gateway) openDoor() {
	var trouble string
	var err error
	if g.door, err = g.config.Folder.door(); err != nil && g.saver.failure == nil { // else the disk's alarm says it
		trouble = fmt.Sprintf("Field devices cannot be heard: %v. Then restart the gateway.", err)
	}
	if trouble != g.alarmDetail(alarmIdentity) {
		g.step(event.Input{Trouble: &event.Trouble{Alarm: alarmIdentity, Detail: trouble}})
	}
}

// takeData steps what a packet on a private port comes to, if anything.
func (g *Gateway) takeData(radio string, data *hal.Data) {
	if data.Port != field.Port {
		if in, ok := simsInput(data); ok {
			g.step(event.Input{Radio: radio, SIMS: in})
		}
		return
	}
	if g.door == nil {
		return
	}
	f, chunk := g.door.Open(g.state, g.policy, g.clock.now(), *data)
	if f != nil {
		g.step(event.Input{Radio: radio, Field: f})
	}
	if chunk != nil {
		g.takeChunk(f.From, chunk)
	}
}

// packet is what a radio is to be given for a part that Step has just handed over.
func (g *Gateway) packet(m *event.Message, part int) hal.Packet {
	packet := g.state.Packet(g.policy, m, part)
	if g.door == nil {
		return packet
	}
	return g.door.Seal(g.state, packet, m)
}

// Devices reports every field device that is or was enrolled.
func (g *Gateway) Devices() []report.Device {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.view().Devices()
}

// Enrol lets a field device in, from its next packet on.
func (g *Gateway) Enrol(by string, node hal.NodeID, key hal.Key, name string) error {
	return g.orderAnyTime(event.Order{Verb: event.OrderEnrol, By: tidy(by), Node: node, Key: key, Name: tidy(name)})
}

// Revoke shuts a field device out, from its next packet on.
func (g *Gateway) Revoke(by string, node hal.NodeID, reason string) error {
	return g.orderAnyTime(event.Order{Verb: event.OrderRevoke, By: tidy(by), Node: node, Words: tidy(reason)})
}

// orderAnyTime carries out an order whether the gateway runs or not. A stopped
// one comes up for this one input, as it does for Apply.
func (g *Gateway) orderAnyTime(o event.Order) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.policy == nil {
		if err := g.adoptFolder(); err != nil {
			return err
		}
	}
	if !g.running {
		g.begin()
	}
	_, err := outcome(o, g.step(event.Input{Order: &o}))
	if g.running {
		g.save()
		g.rouse()
	} else {
		_ = g.end() // its error is the saver's
	}
	if err == nil && g.saver.failure != nil {
		return fmt.Errorf("the change would not outlast a restart, because nothing can be saved: %w", g.saver.failure)
	}
	return err
}
