package peers

import (
	"bytes"
	"context"
	"encoding/json"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

func (c *carrier) take(ctx context.Context, m broker.Message) error {
	in, refused, err := c.admit(ctx, m.Payload)
	switch {
	case err != nil:
		return err
	case refused != "":
		return c.refuse(ctx, in.From, refused)
	case in.Met || in.Message != nil:
		_, err = c.port.Submit(ctx, event.Input{Peer: &in})
	}
	return err
}

// admit checks a message, and answers a greeting.
func (c *carrier) admit(ctx context.Context, sealed []byte) (in event.Peer, refused string, err error) {
	e, ok := parse(sealed)
	if !ok {
		return in, malformed, nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.sessions[policy.PeerKey(e.From)]
	if s == nil {
		return event.Peer{From: policy.PeerKey(e.From).String()}, unknown, nil
	}
	switch in.From = s.label; {
	case !verify(sealed, e):
		return in, forged, nil
	case !bytes.Equal(e.To, c.self[:]):
		return in, misaddressed, nil
	case e.Message != nil && (json.Unmarshal(e.Message, &in.Message) != nil || in.Message == nil || !in.Message.Valid()):
		return in, malformed, nil
	}
	switch s.judge(e) {
	case old:
		refused = replayed
	case met:
		in.Met, err = true, c.send(ctx, s.envelope())
	case unproven:
		if s.greetings.AllowN(c.now(), 1) {
			answer := s.envelope()
			answer.Answer = e.Challenge
			err = c.send(ctx, answer)
		}
	}
	return in, refused, err
}

// refuse records a refusal, or past the policy's rate counts it, so that a flood writes nothing.
func (c *carrier) refuse(ctx context.Context, from, reason string) error {
	if !c.refusals.AllowN(c.now(), 1) {
		c.unrecorded++
		return nil
	}
	refused := &event.PeerRefused{From: from, Reason: reason, Unrecorded: c.unrecorded}
	c.unrecorded = 0
	_, err := c.port.Submit(ctx, event.Input{Peer: &event.Peer{Refused: refused}})
	return err
}
