package dispatch

import (
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// An incident's history keeps how it began and how it stands.
const (
	historyHead = 2
	historyTail = 10
)

// The senders of entries.
const (
	FromCaller    = "caller"
	FromGateway   = "gateway"
	FromResponder = "responder"
)

// An Entry is one line of an incident's history.
type Entry struct {
	Seq       int         `json:"seq"`
	Time      time.Time   `json:"time"`
	From      string      `json:"from"`
	Responder string      `json:"responder,omitempty"` // its label
	Call      policy.Kind `json:"call,omitempty"`      // the entry is a call that paged for this kind
	Topic     string      `json:"topic,omitempty"`     // the question that it answers
	Text      string      `json:"text,omitempty"`
}

func (s *step) remember(inc *Incident, entry Entry) {
	entry.Seq, entry.Time = inc.lastEntry()+1, s.wall
	if len(inc.History) == historyHead+historyTail {
		inc.History = slices.Delete(inc.History, historyHead, historyHead+1)
	}
	inc.History = append(inc.History, entry)
}

func (inc *Incident) lastEntry() int {
	if len(inc.History) == 0 {
		return 0
	}
	return inc.History[len(inc.History)-1].Seq
}

// brief brings responders up to date. Each has at most one update waiting, which
// is written afresh with all that they have not been told: that is how answers
// merge, and how someone who is paged late catches up.
func (s *step) brief(inc *Incident) {
	for _, page := range inc.Pages {
		if !inc.follows(page) || page.Node == 0 || (page.Failure != "" && page.Progress == "") {
			continue
		}
		if text := s.updateText(inc, page); text != "" {
			s.postAt(page.NextUpdate, &event.Message{
				Purpose: event.ForUpdate, Priority: event.Triage, Incident: inc.Number, For: page.Node, Text: text,
			})
		}
	}
}

// briefNow is brief without the pause between updates.
func (s *step) briefNow(inc *Incident) {
	for _, page := range inc.Pages {
		page.NextUpdate = 0
	}
	s.brief(inc)
}

// updateText is "" when a responder knows all that there is.
func (s *step) updateText(inc *Incident, page *Page) string {
	notes := s.untold(inc, page)
	if len(notes) == 0 {
		return ""
	}
	holes := s.holes(inc)
	holes.Notes = strings.Join(notes, " | ")
	return s.say(policy.MsgUpdate, holes)
}

func (s *step) untold(inc *Incident, page *Page) []string {
	var notes []string
	for _, entry := range inc.History {
		if entry.Seq <= page.ToldEntry || entry.From != FromCaller {
			continue
		}
		topic := entry.Topic
		if entry.Call != "" {
			need := inc.Need(entry.Call)
			onTheirPage := need.Words == entry.Text && slices.Contains(need.Paged, page.Responder)
			owed := page.Abridged && page.Progress != "" && entry.Text != ""
			if (onTheirPage && !owed) || (entry.Seq == 1 && entry.Text == "") {
				continue
			}
			topic = s.say(policy.MsgNoteCalledFor, policy.Holes{Kind: s.policy.KindName(entry.Call)})
		}
		note := radiotext.Quote(entry.Text)
		if topic != "" {
			note = strings.TrimSuffix(topic+": "+note, ": ")
		}
		notes = with(notes, note)
	}
	if advice := inc.Advice.since(page.ToldAdvice); advice != "" {
		notes = append(notes, s.say(policy.MsgNoteAdvice, policy.Holes{Notes: advice}))
	}
	if page.ToldMoves < inc.Moves {
		notes = append(notes, s.describe(inc.Fix))
	}
	return notes
}

func (s *step) updateLeft(inc *Incident, page *Page) {
	page.ToldEntry, page.ToldMoves, page.ToldAdvice = inc.lastEntry(), inc.Moves, inc.Advice.Changes
	page.NextUpdate = s.now.Add(s.policy.Dispatch.UpdateEvery)
}

// updateLost makes the next update tell the whole story again.
func updateLost(page *Page) { page.ToldEntry, page.ToldMoves, page.ToldAdvice = 0, 0, 0 }
