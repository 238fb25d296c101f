package dispatch

import (
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// A Plugin is what the host last said of one. Dispatch calls it only while it
// runs, so nobody waits on one that is still compiling or has failed.
type Plugin struct {
	event.PluginState
	// Debt is when its airtime budget will be whole again.
	Debt event.Tick `json:"debt_ns,omitempty"`
}

// A Pending is a call whose answer someone is waiting for.
type Pending struct {
	event.PluginCall
	Deadline event.Tick `json:"deadline_ns"`
}

// Plugins yields the plugins that the host has reported on, by label.
func (s *State) Plugins() iter.Seq[*Plugin] { return s.plugins.all() }

// Pending yields the calls that await an answer, oldest first.
func (s *State) Pending() iter.Seq[*Pending] { return s.pending.all() }

func pluginAlarm(label string) string { return "plugin:" + label }

func (s *step) pluginState(state *event.PluginState) {
	label := state.Plugin
	if s.policy.Plugin(label) == nil {
		return
	}
	p := s.plugins.edit(label)
	if p == nil {
		p = &Plugin{}
		s.plugins.put(label, p)
	}
	p.PluginState = *state
	s.record(event.PluginChanged{Plugin: label, Condition: state.Condition, Detail: state.Detail})
	switch state.Condition {
	case event.PluginRunning:
		s.clearAlarm(pluginAlarm(label))
		s.offerMissedMedia(label)
		return
	case event.PluginOff:
		s.raiseAlarm(pluginAlarm(label), fmt.Sprintf("Plugin %s is off, and dispatch goes on without it: %s", label, state.Detail), 0)
	}
	s.giveUpOn(label)
}

// dropPlugins forgets plugins that are no longer there.
func (s *step) dropPlugins(gone func(label string) bool) {
	for _, p := range s.plugins.where(func(p *Plugin) bool { return gone(p.Plugin) }) {
		s.plugins.delete(p.Plugin)
		s.clearAlarm(pluginAlarm(p.Plugin))
		s.giveUpOn(p.Plugin)
	}
}

func (s *step) giveUpOn(label string) {
	for _, p := range s.pending.where(func(p *Pending) bool { return p.Plugin == label }) {
		s.doWithout(p, "the plugin stopped")
	}
}

// manifest returns what a running plugin says of itself, or nil.
func (s *step) manifest(label string) *sdk.Manifest {
	if p := s.plugins.get(label); p != nil && p.Condition == event.PluginRunning {
		return p.Manifest
	}
	return nil
}

func (s *step) serves(label string, hook sdk.Hook) bool {
	m := s.manifest(label)
	return m != nil && slices.Contains(m.Hooks, hook)
}

// pluginFor returns the first plugin in the policy that serves a hook, or nil.
func (s *step) pluginFor(hook sdk.Hook) *policy.Plugin {
	for _, p := range s.policy.Plugins {
		if s.serves(p.Label, hook) {
			return p
		}
	}
	return nil
}

// callPlugin makes a call that nobody waits for.
func (s *step) callPlugin(call event.PluginCall) {
	if s.serves(call.Plugin, call.Hook) && s.exerciseCall(call.Incident) == nil {
		s.record(call)
	}
}

func (s *step) callAll(call event.PluginCall) {
	for _, p := range s.policy.Plugins {
		call.Plugin = p.Label
		s.callPlugin(call)
	}
}

func (s *step) notifyPlugins(inc *Incident, what string) {
	s.callAll(event.PluginCall{Hook: sdk.HookIncident, Node: inc.Caller, Incident: inc.Number, Name: what})
}

// await makes a call, and sets the time at which to do without its answer.
func (s *step) await(call event.PluginCall, deadline event.Tick) {
	s.counters.LastCall++
	call.Call = s.counters.LastCall
	s.pending.put(call.Call, &Pending{PluginCall: call, Deadline: deadline})
	s.timers.set(timer(timerAnswer, call.Call, 0), deadline)
	s.record(call)
}

// settle stops waiting. An answer that comes later is discarded.
func (s *step) settle(p *Pending) {
	s.pending.delete(p.Call)
	s.disarm(timer(timerAnswer, p.Call, 0))
}

func (s *step) doWithout(p *Pending, why string) {
	s.settle(p)
	s.record(event.Advised{Plugin: p.Plugin, Hook: p.Hook, Incident: p.Incident, Error: why})
	s.answerUnaided(p)
}

// answerUnaided gives whoever is waiting what they would get with no plugin.
func (s *step) answerUnaided(p *Pending) {
	if p.Hook == sdk.HookFuse {
		return // nobody is
	}
	switch node := s.node(p.Node); {
	case p.Hook == sdk.HookTriage:
		s.followScript(s.incidents.edit(p.Incident), p.Text)
	case !s.isAtLeisure(node):
	case p.Hook == sdk.HookChat:
		s.hint(node, p.Text)
	case p.Hook == sdk.HookCommand:
		s.reply(node, s.say(policy.MsgCommandFailed, policy.Holes{}))
	}
}

// isAtLeisure is false once a node is locked out or at the menu, when an answer
// to what it said before could only confuse.
func (s *step) isAtLeisure(node *Node) bool { return node.Lockout == nil && node.Menu == nil }

// spend takes packets out of a plugin's budget, which holds ten minutes' worth.
func (s *step) spend(p *policy.Plugin, packets int) bool {
	state := s.plugins.edit(p.Label)
	each := time.Hour / time.Duration(p.TextsPerHour)
	debt := max(state.Debt, s.now).Add(time.Duration(packets) * each)
	if debt.Sub(s.now) > max(10*time.Minute, 3*each) {
		return false
	}
	state.Debt = debt
	return true
}
