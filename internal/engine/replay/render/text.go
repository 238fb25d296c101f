package render

import (
	"fmt"
	"io"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

// maxRows is the longest table in which text lists what has not changed.
const maxRows = 20

// Text writes the whole report for a terminal, with at most listed incidents.
func Text(w io.Writer, r *replay.Report, listed int) error {
	v := newView(r, listed)
	var s sheet
	s.put("", v.Answer)
	s.putAll("", v.Besides)
	s.gap()
	s.alarm(v.Alarm)
	s.gap()
	s.put("Town:    ", v.Town)
	s.put("Log:     ", v.Log)
	s.put("Policy:  ", fmt.Sprintf("%s (old) -> %s (new). This is a dry-run: nothing was sent.", v.Old, v.New))

	s.patterns(v)
	s.notes("Fences that change", v.Fences)
	s.table("Incidents for which each responder is paged", "responder", v.Load)
	s.table("Times that each trigger fires", "trigger", v.Triggers)
	s.heading("Texts sent")
	s.put("", v.Messages)
	s.airtime(v.Airtime)
	s.incidents(v.Incidents)
	s.notes("What this dry-run cannot know", v.Unknown)
	s.notes("How the log was read", v.Reading)
	if v.Bad != "" {
		s.heading("Bad lines")
		s.put("", v.Bad)
		s.putAll("- ", v.BadLines.Items)
		s.put("", v.BadLines.More)
	}
	return s.writeTo(w)
}

func (s *sheet) alarm(a alarm) {
	if a.Lead == "" {
		return
	}
	s.hang("!! ", "!! ", "WARNING: "+a.Lead)
	for _, flag := range a.Items {
		s.hang("!! - ", "!!   ", flag)
	}
	s.hang("!! ", "!! ", a.More)
}

func (s *sheet) patterns(v *view) {
	if len(v.Patterns.Items) == 0 {
		return
	}
	s.heading("What changes")
	if v.Partial != "" {
		s.put("", v.Partial)
		s.gap()
	}
	for _, p := range v.Patterns.Items {
		title := count(p.Count, "incident")
		if p.Flagged > 0 {
			title += "  !! " + number(p.Flagged) + " flagged, such as: " + p.Warning
		}
		s.put("", title)
		s.put("  Old rule:    ", p.Old)
		s.put("  New rule:    ", p.New)
		s.put("  Gains pages: ", p.Gains())
		s.put("  Loses pages: ", p.Losses())
		s.gap()
	}
	s.put("", v.Patterns.More)
}

// table puts names last, where wide characters cannot push the figures out of line.
func (s *sheet) table(title, noun string, rows []tally) {
	if len(rows) == 0 {
		return
	}
	const figures = "%9s %9s %9s  "
	s.heading(title)
	s.put(fmt.Sprintf(figures, "old", "new", "change"), noun)
	for i, row := range rows {
		if i >= maxRows && row.Gain() == 0 {
			s.put("", fmt.Sprintf("No change for %s. --json has them all.", count(len(rows)-i, "other "+noun)))
			return
		}
		s.put(fmt.Sprintf(figures, number(row.Old), number(row.New), row.Change()), row.Name)
	}
}

func (s *sheet) incidents(list excerpt[incident]) {
	if len(list.Items) == 0 && list.More == "" {
		return
	}
	s.heading("The incidents that change, flagged ones first")
	for _, in := range list.Items {
		s.put("", in.Title+"; "+in.Source)
		s.putAll("  !! ", in.Flags)
		s.put("  Words:   ", in.Words)
		s.outcome("  Old:     ", in.Old)
		s.outcome("  New:     ", in.New)
		s.put("  Gains:   ", in.Gains)
		s.put("  Loses:   ", in.Losses)
		s.put("  Unknown: ", in.Unknown)
		s.gap()
	}
	s.put("", list.More)
}

func (s *sheet) outcome(prefix string, o outcome) {
	s.put(prefix, o.Rules)
	s.putAll(fmt.Sprintf("%*s", len(prefix)+2, ""), o.Steps)
}

func (s *sheet) notes(title string, sentences []string) {
	if len(sentences) > 0 {
		s.heading(title)
		s.putAll("- ", sentences)
	}
}
