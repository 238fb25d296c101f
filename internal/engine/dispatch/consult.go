package dispatch

import (
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// consult shows a triage turn to the plugin, if there is one, and reports whether
// the next question is left to it. Where the caller is, we always ask ourselves.
func (s *step) consult(inc *Incident, said string, wantsQuestion bool) bool {
	deadline := s.now.Add(s.policy.Advice.Deadline)
	earlier := s.pendingTurn(inc)
	if earlier != nil { // a caller who keeps typing must not put off the question
		deadline = earlier.Deadline
		s.settle(earlier)
		s.exchanged(inc, earlier.Text, "")
	}
	plugin := s.pluginFor(sdk.HookTriage)
	if plugin == nil || isExercise(inc) {
		return false
	}
	call := event.PluginCall{Plugin: plugin.Label, Hook: sdk.HookTriage, Node: inc.Caller, Incident: inc.Number, Text: said}
	room := hal.MaxText - len(s.withFooter(inc, ""))
	if !wantsQuestion || s.mustAskWhere(inc) || inc.Triage.Turns >= s.policy.Advice.MaxTurns || !plugin.Allows(sdk.ActionReply) || room <= 0 {
		s.callPlugin(call)
		return false
	}
	inc.Triage.Topic, call.ReplyBytes = "", room
	s.await(call, deadline)
	return true
}

func (s *step) pendingTurn(inc *Incident) *Pending {
	for p := range s.pending.all() {
		if p.Hook == sdk.HookTriage && p.Incident == inc.Number {
			return p
		}
	}
	return nil
}

// askFor sends a plugin's question. Responders see the answer under its last sentence.
func (s *step) askFor(p *Pending, question string) {
	const maxTopicBytes = 60
	inc := s.incidents.edit(p.Incident)
	sentences := radiotext.Sentences(question)
	topic := strings.TrimSpace(sentences[len(sentences)-1])
	if len(topic) > maxTopicBytes {
		topic = radiotext.Cut(topic, maxTopicBytes) + "…"
	}
	inc.Triage.Turns++
	s.ask(inc, policy.Question{Label: topic, Ask: question})
	s.exchanged(inc, p.Text, question)
}

// A Chat is the short memory of a resident's talk with a plugin.
type Chat struct {
	Lines   []sdk.Entry `json:"lines"`
	Expires event.Tick  `json:"expires_ns"`
}

// chat hands a resident's text to the plugin, and reports whether that settles it.
func (s *step) chat(u *utterance) bool {
	plugin := s.pluginFor(sdk.HookChat)
	if plugin == nil {
		return false
	}
	s.awaitReply(u, event.PluginCall{Plugin: plugin.Label, Hook: sdk.HookChat, Text: u.whole, ReplyBytes: s.policy.Advice.ChatBytes})
	return true
}

// awaitReply is rationed like any routine reply. Calls that wait for the plugin
// are bounded by the same depth as texts that wait for the radio.
func (s *step) awaitReply(u *utterance, call event.PluginCall) {
	waiting := s.pending.where(func(p *Pending) bool { return p.Hook != sdk.HookTriage })
	if len(waiting) >= s.policy.Replies.QueueDepth {
		s.record(event.Dropped{Who: u.from.who(), Message: u.whole, Reason: "queue_full"})
		s.hint(u.from, u.whole)
	} else if s.mayReply(u.from, u.whole) {
		call.Node, call.Responder = u.from.ID, u.responder != nil
		s.await(call, s.now.Add(s.policy.Advice.ChatDeadline))
	}
}

func (s *step) rememberChat(node *Node, said, answer string) {
	lines := append(s.chatLines(node), sdk.Entry{From: FromCaller, Text: said}, sdk.Entry{From: FromGateway, Text: answer})
	lines = lines[max(0, len(lines)-s.policy.Advice.ChatMemory):]
	node.Chat = &Chat{Lines: lines, Expires: s.now.Add(s.policy.Advice.ChatForget)}
	s.record(event.GeneralExchange{Sender: node.ID, Citizen: said, Operator: answer})
}

func (s *State) chatLines(node *Node) []sdk.Entry {
	if node.Chat == nil || s.Clock().At >= node.Chat.Expires {
		return nil
	}
	return slices.Clone(node.Chat.Lines)
}

// readPluginCommand looks among the plugins' commands, which the policy's come
// before. A direct text that sounds like a call for help is never a plugin's.
func (s *step) readPluginCommand(u *utterance) {
	if !u.bang || (u.direct && (s.policy.Menu.Alarming(u.words[1:]) || s.policy.Mistyped(u.words[0]))) {
		return
	}
	for _, p := range s.policy.Plugins {
		if !s.serves(p.Label, sdk.HookCommand) {
			continue
		}
		for _, name := range s.manifest(p.Label).Commands {
			if phrase, ok := radiotext.ParsePhrase(name); ok && phrase.Begins(u.words) {
				u.plugin, u.pluginCommand, u.rest = p.Label, name, radiotext.After(u.whole, u.words[phrase.Len()-1])
				return
			}
		}
	}
}

func (s *step) pluginCommand(u *utterance) {
	const twoPackets = 2 * (hal.MaxText - 20) // less their numbers, and the slack of breaking at a space
	s.record(event.Command{Sender: u.from.ID, Command: u.pluginCommand})
	s.awaitReply(u, event.PluginCall{Plugin: u.plugin, Hook: sdk.HookCommand, Name: u.pluginCommand, Text: u.rest, ReplyBytes: twoPackets})
}
