package dispatch

import (
	"fmt"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// offerKey weighs a key that came with a node's packet, and reports whether it
// is now the node's key. The first key is pinned. A resident's is replaced only
// by one that a text was really encrypted with, because the answer to a call
// must be readable by the caller. A responder's is replaced only by policy.
func (s *step) offerKey(node *Node, key hal.Key, proven bool) bool {
	responder := s.policy.ResponderAt(node.ID)
	switch {
	case key == node.Key:
		return true
	case node.Key.IsZero(), proven && responder == nil:
		s.setKey(node, key)
		return true
	}
	s.record(event.KeySeen{Who: node.who(), Key: key, Outcome: "refused"})
	if responder != nil {
		s.raiseAlarm(keyAlarm(responder), fmt.Sprintf(
			"%s (%s) showed a key that is not the pinned one, and was refused. If its radio was reset, compare the key on the radio with %s and set it in the policy. Otherwise someone is posing as it.",
			responder.Name, node.ID, key), 24*time.Hour)
	}
	return false
}

func keyAlarm(r *policy.Responder) string { return "key_changed:" + r.Label }

func (s *step) setKey(node *Node, key hal.Key) {
	outcome := "replaced"
	if node.Key.IsZero() {
		outcome = "pinned"
	}
	node.Key, node.NoDirect = key, false
	s.record(event.KeySeen{Who: node.who(), Key: key, Outcome: outcome})
	if s.policy.ResponderAt(node.ID) != nil && s.radio != "" {
		s.restoreKey(node.ID, s.radio)
	}
}

func (s *step) restoreResponderKeys(radio string) {
	for _, r := range s.policy.Responders {
		if !s.node(r.Node).Key.IsZero() {
			s.restoreKey(r.Node, radio)
		}
	}
}

func (s *step) restoreKey(id hal.NodeID, radio string) {
	s.post(&event.Message{Kind: hal.RestoreKey, Purpose: event.ForKey, Priority: event.Triage, For: id, Radio: radio})
}

// recoverKey gives the radio back a key that we kept, or else asks the node.
func (s *step) recoverKey(node *Node) {
	if !node.Key.IsZero() {
		s.restoreKey(node.ID, s.radio)
	} else if s.now >= node.NextKeyAsk && s.hasRoomFor(event.ForKey) {
		node.NextKeyAsk = s.now.Add(s.policy.Replies.RetryHint)
		s.post(&event.Message{Kind: hal.RequestKey, Purpose: event.ForKey, Priority: event.Triage, For: node.ID, Channel: node.Channel})
	}
}

// undecryptable treats a direct packet that we cannot read as a possible call.
func (s *step) undecryptable(u *hal.Undecryptable) {
	node := s.hear(u.Header)
	if node == nil || !firstSight(&node.Seen, u.ID, "\x00undecryptable") {
		return
	}
	s.record(event.Unreadable{Who: node.who()})
	s.keep(node, InboxUndecryptable, "")
	s.raiseAlarm("undecryptable", fmt.Sprintf("A direct message from %s (%s) could not be decrypted. It may be a call for help.", node.Name(), node.ID), time.Hour)
	s.recoverKey(node)

	shut := node.Lockout != nil && !s.policy.Lockout.AllowEmergencies
	if shut || s.now < node.NextRetryHint {
		return
	}
	if !s.hasRoomFor(event.ForHint) {
		s.record(event.Dropped{Who: node.who(), Reason: "queue_full"})
		return
	}
	node.NextRetryHint = s.now.Add(s.policy.Replies.RetryHint)
	s.post(&event.Message{
		Purpose: event.ForHint, Priority: event.Triage, For: node.ID, Public: true, Channel: node.Channel,
		Text: s.say(policy.MsgUnreadable, policy.Holes{}),
	})
}
