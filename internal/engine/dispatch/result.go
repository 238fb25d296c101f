package dispatch

import (
	"fmt"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// maxSends is how many texts one result may propose.
const maxSends = 5

// A hearing weighs one result, action by action.
type hearing struct {
	*step
	plugin *policy.Plugin
	advice event.Advised
	item   string // the photo or clip that the result is about, if any
}

// pluginResult takes from a result what the policy allows. Nothing here can
// lower, cancel or close an incident, or stop a page.
func (s *step) pluginResult(result *event.PluginResult) {
	h := hearing{step: s, plugin: s.policy.Plugin(result.Plugin)}
	h.advice = event.Advised{Plugin: result.Plugin, Hook: result.Hook, Incident: result.Incident, Error: result.Error}
	pending := s.pending.get(result.Call)
	if s.plugins.get(result.Plugin) == nil || (result.Call != 0 && (pending == nil || pending.Plugin != result.Plugin)) {
		h.advice.Error = "the answer came too late, and was discarded"
		s.record(h.advice)
		return
	}
	place := len(s.records)
	s.record(h.advice) // ahead of what it leads to
	answered := false
	if pending != nil {
		s.settle(pending)
	}
	if result.Hook == sdk.HookMedia {
		h.weighForItem(result)
	}
	if result.Error == "" {
		h.weighForIncident(result.Incident, &result.Response)
		h.weighSends(result.Response.Send)
		h.weighAlert(result.Response.Alert)
		h.weighObservations(result)
		answered = pending != nil && h.weighAnswer(pending, &result.Response)
	}
	if pending != nil && !answered {
		s.answerUnaided(pending)
	}
	s.records[place] = h.advice
}

// weighAnswer reports whether what a call was waiting for has come.
func (h *hearing) weighAnswer(p *Pending, r *sdk.Response) bool {
	if p.Hook == sdk.HookFuse {
		h.weighThreats(r.Threats)
		return true
	}
	return h.weighMenu(p, r.Menu) || h.weighReply(p, r.Reply)
}

// may reports whether an action that was proposed is allowed, and notes it if not.
func (h *hearing) may(action sdk.Action, proposed bool) bool {
	if proposed && !h.plugin.Allows(action) {
		h.refuse(action, "the policy does not allow it")
		return false
	}
	return proposed
}

func (h *hearing) refuse(action sdk.Action, why string) {
	h.advice.Refused = with(h.advice.Refused, fmt.Sprintf("%s: %s", action, why))
}

func (h *hearing) take(action sdk.Action) { h.advice.Taken = append(h.advice.Taken, action) }

// airworthy returns a plugin's text as it may be sent, or "" if it may not.
func (h *hearing) airworthy(action sdk.Action, text string, limit int) string {
	text = radiotext.Clean(text)
	if why := h.policy.Objection(text); why != "" {
		h.refuse(action, why)
		return ""
	}
	if text = radiotext.WholeSentences(radiotext.Inert(text), limit); text == "" {
		h.refuse(action, fmt.Sprintf("it has no whole sentence within %d bytes", limit))
	}
	return text
}

func (h *hearing) afford(action sdk.Action, text string, recipients int) bool {
	if !h.spend(h.plugin, recipients*len(radiotext.Split("", text))) {
		h.refuse(action, "the plugin's airtime budget is spent")
		return false
	}
	h.take(action)
	return true
}

func (h *hearing) weighMenu(p *Pending, proposed bool) bool {
	if !h.may(sdk.ActionMenu, proposed && p.Hook != sdk.HookTriage) {
		return false
	}
	if node := h.node(p.Node); h.isAtLeisure(node) && node.Incident == 0 {
		h.take(sdk.ActionMenu)
		h.openMenu(node, p.Text)
		return true
	}
	return false
}

// weighReply reports whether the one who waits has been answered. A triage
// question takes the place of a scripted one, so it costs no budget.
func (h *hearing) weighReply(p *Pending, reply string) bool {
	if !h.may(sdk.ActionReply, reply != "") {
		return reply == "" && p.Hook == sdk.HookCommand // a command need not answer
	}
	if reply = h.airworthy(sdk.ActionReply, reply, p.ReplyBytes); reply == "" {
		return false
	}
	if p.Hook == sdk.HookTriage {
		h.take(sdk.ActionReply)
		h.askFor(p, reply)
		return true
	}
	message := map[sdk.Hook]policy.Message{sdk.HookChat: policy.MsgChatReply, sdk.HookCommand: policy.MsgCommandReply}[p.Hook]
	node, text := h.node(p.Node), h.say(message, policy.Holes{Words: reply})
	if !h.isAtLeisure(node) || !h.afford(sdk.ActionReply, text, 1) {
		return p.Hook == sdk.HookCommand // to say that it failed would spend the airtime after all
	}
	if h.reply(node, text); p.Hook == sdk.HookChat {
		h.rememberChat(node, p.Text, reply)
	}
	return true
}

func (h *hearing) weighSends(sends []sdk.Text) {
	if !h.may(sdk.ActionSend, len(sends) > 0) {
		return
	}
	if len(sends) > maxSends {
		h.refuse(sdk.ActionSend, fmt.Sprintf("only the first %d texts count", maxSends))
	}
	for _, send := range sends[:min(len(sends), maxSends)] {
		to := h.policy.Address(send.To, policy.Call{Time: h.wall, Crew: h.crew()})
		if len(to) == 0 {
			h.refuse(sdk.ActionSend, "it is addressed to nobody who can be reached")
		} else if words := h.airworthy(sdk.ActionSend, send.Text, hal.MaxText); words != "" {
			text := h.say(policy.MsgPluginText, policy.Holes{Name: h.plugin.Label, Words: words})
			if h.afford(sdk.ActionSend, text, len(to)) {
				h.warn(event.Who{Phone: h.plugin.Label}, to, text)
			}
		}
	}
}

func (h *hearing) weighAlert(alert string) {
	if h.may(sdk.ActionAlert, alert != "") {
		h.take(sdk.ActionAlert)
		h.raiseAlarm("plugin_alert:"+h.plugin.Label, fmt.Sprintf("Plugin %s says: %s", h.plugin.Label, radiotext.Cut(radiotext.Clean(alert), 400)), 10*time.Minute)
	}
}
