package meshtastic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Visit is what one short connection to a node showed.
type Visit struct {
	hal.Connected
	// Heard is when the node last heard each other one, by its own clock. It
	// leaves out those that were heard while that clock was unset.
	Heard map[hal.NodeID]time.Time
	// Taken is the texts that were waiting in the node or came meanwhile. One that
	// could not be decrypted has no Body.
	Taken []hal.Text
}

// clockSetAfter tells a node's clock that was set from one that counts from 1970.
var clockSetAfter = time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC)

// Visit connects once, stays until the node has handed over its backlog, and
// leaves. It transmits nothing, and leaves alone a node that another program on
// this machine is using. It must not overlap Run.
//
// A node cannot be asked for its settings without handing over its backlog, which
// it then forgets. So keep is given each packet as it comes, even if the visit fails.
func (c *Client) Visit(ctx context.Context, keep func(hal.Event)) (Visit, error) {
	endpoints, err := c.find()
	if err != nil {
		return Visit{}, err
	}
	var visit Visit
	var failures []error
	for _, at := range endpoints {
		err := c.visit(ctx, at, &visit, keep)
		if visit.Self != 0 {
			return visit, err
		}
		failures = append(failures, err, thisMachine.errHeld(at))
	}
	return visit, cmp.Or(ctx.Err(), errors.Join(failures...))
}

func (c *Client) visit(ctx context.Context, at endpoint, visit *Visit, keep func(hal.Event)) error {
	// A serial port has a lock. Over TCP the newcomer wins, so it has to look first.
	if !at.serial && thisMachine.isConnectedTo(ctx, at.name) {
		return fmt.Errorf("another program on this machine is connected to %s, and was left alone: "+
			"if it is a gateway, name its folder with --dir, and otherwise stop it", at.name)
	}
	conn, err := at.open(ctx)
	if err != nil {
		return err
	}
	ctx, leave := context.WithCancel(ctx)
	defer leave()
	s := newSession(c, at, conn, func(e hal.Event) {
		if visit.note(e); isPacket(e) {
			keep(e)
		}
	})
	s.onDump = func(d *dump) {
		visit.Heard = d.lastHeard()
		time.AfterFunc(backlogPause, leave)
	}
	err = s.run(ctx)
	if hangup, ok := errors.AsType[hangupError](err); ok && visit.Self != 0 {
		return hangup.repeated()
	}
	return err
}

// isPacket tells what another node sent from news of our own.
func isPacket(e hal.Event) bool {
	switch e.(type) {
	case hal.Connected, hal.Disconnected, hal.Load, hal.Receipt:
		return false
	}
	return true
}

func (v *Visit) note(e hal.Event) {
	switch e := e.(type) {
	case hal.Connected:
		v.Connected = e
	case hal.Undecryptable:
		v.take(hal.Text{Header: e.Header, Direct: true})
	case hal.Text:
		if !e.Tapback && strings.TrimSpace(e.Body) != "" {
			v.take(e)
		}
	}
}

func (v *Visit) take(text hal.Text) {
	if len(v.Taken) < 2*maxBacklog {
		v.Taken = append(v.Taken, text)
	}
}

func (d *dump) lastHeard() map[hal.NodeID]time.Time {
	heard := map[hal.NodeID]time.Time{}
	for _, other := range d.others {
		if at := time.Unix(int64(other.GetLastHeard()), 0); at.After(clockSetAfter) {
			heard[hal.NodeID(other.GetNum())] = at
		}
	}
	return heard
}
