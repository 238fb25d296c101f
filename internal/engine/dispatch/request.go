package dispatch

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// Request writes out a call that Step asked for, from the state as it is now, and
// says how long its answer is worth waiting for. That is not above zero for a
// call that has been overtaken. It is apart from Step so that a page need not
// wait for it. A call about an item cannot be written out from the state alone:
// see MediaRequest.
func (s *State) Request(p *policy.Policy, call event.PluginCall) (sdk.Request, time.Duration) {
	if call.Hook == sdk.HookMedia {
		return sdk.Request{}, 0
	}
	clock, wait := s.Clock(), p.Advice.ChatDeadline
	if call.Call != 0 {
		pending := s.pending.get(call.Call)
		if pending == nil {
			return sdk.Request{}, 0
		}
		wait = pending.Deadline.Sub(clock.At)
	}
	r := sdk.Request{
		Hook: call.Hook, Time: clock.Time.In(p.Town.Zone), Town: p.Town.Name,
		Name: call.Name, Text: call.Text, Readings: call.Readings, ReplyBytes: call.ReplyBytes,
	}
	if node := s.nodes.get(call.Node); node != nil {
		r.From = &sdk.Node{ID: node.ID.String(), Name: node.Name(), Responder: call.Responder, Position: s.Position(node.Fix, clock.At)}
		if call.Hook == sdk.HookChat {
			r.History, r.Prompt = s.chatLines(node), p.Advice.ChatPrompt
		}
	}
	if call.Hook == sdk.HookFuse {
		r.Observations = s.Evidence(p)
	}
	inc := s.Recent(call.Incident)
	if inc != nil {
		r.Incident = s.asIncident(p, inc)
	}
	if call.Hook != sdk.HookTriage {
		return r, wait
	}
	if inc == nil || inc.Triage == nil {
		return sdk.Request{}, 0
	}
	r.Text, r.Prompt = "", p.Script(inc.Triage.Kind).Prompt // the text is in the history, once
	for _, kind := range p.Kinds {
		if inc.needIndex(kind) < 0 {
			r.Kinds = append(r.Kinds, string(kind))
		}
	}
	return r, wait
}

// MediaRequest writes out a call about an item, but for the item's bytes and
// type, which only the media store knows.
func (s *State) MediaRequest(p *policy.Policy, call event.PluginCall) sdk.Request {
	r := sdk.Request{Hook: sdk.HookMedia, Time: s.Clock().Time.In(p.Town.Zone), Town: p.Town.Name, Media: &sdk.Media{}}
	if call.Plugin == p.Media.FitWith {
		r.Media.MaxBytes = p.Media.PhotoBytes
	}
	if inc := s.Recent(call.Incident); inc != nil {
		r.Incident = s.asIncident(p, inc)
	}
	return r
}

func (s *State) asIncident(p *policy.Policy, inc *Incident) *sdk.Incident {
	out := &sdk.Incident{
		Number: inc.Number, Kinds: kindsOf(inc.Needs), Severity: inc.Severity(),
		Opened: inc.Opened.In(p.Town.Zone), Position: s.Position(inc.Fix, s.Clock().At),
	}
	for _, page := range inc.Pages {
		if out.Paged = append(out.Paged, page.Name); page.Progress != "" {
			out.Accepted = append(out.Accepted, page.Name)
		}
	}
	for _, entry := range inc.History {
		if entry.Text != "" {
			out.History = append(out.History, sdk.Entry{From: entry.From, Text: entry.Text})
		}
	}
	return out
}

// Position is a fix with what is known of it at a time, or nil for none.
func (s *State) Position(f *Fix, now event.Tick) *sdk.Position {
	if f == nil {
		return nil
	}
	p := &sdk.Position{Lat: f.Lat, Lon: f.Lon}
	if f.Uncertainty > 0 {
		p.Uncertainty = new(float64(f.Uncertainty))
	}
	if age, known := s.Age(f, now); known {
		p.AgeSeconds = new(int(age.Seconds()))
	}
	return p
}
