package doctor

import (
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// A Finding is the outcome of one check for one thing.
type Finding struct {
	Check   Check  `json:"check"`
	Subject string `json:"subject,omitempty"` // the radio, responder, plugin, link or alarm
	Status  Status `json:"status"`
	Summary string `json:"summary"`
	Remedy  string `json:"remedy,omitempty"` // set for each fault and warning
}

// A Status says how much a finding matters.
type Status string

// The statuses.
const (
	OK         Status = "ok"
	NotChecked Status = "not_checked" // the summary says why
	Warning    Status = "warning"     // it works, but worse than it should
	Fault      Status = "fault"       // something that the policy counts on does not work
)

// A Check is a kind of thing that can be wrong.
type Check string

// The checks.
const (
	Gateway    Check = "gateway"
	Policy     Check = "policy"
	Radio      Check = "radio"
	Texts      Check = "texts"
	Region     Check = "region"
	Channel    Check = "channel"
	Positions  Check = "positions"
	Preset     Check = "preset"
	Responders Check = "responders"
	Clock      Check = "clock"
	Disk       Check = "disk"
	Model      Check = "model"
	Plugins    Check = "plugins"
	Links      Check = "links"
	Voice      Check = "voice"
	Alarms     Check = "alarms"
)

// checks is the order of a report: causes come before their effects.
var checks = []Check{
	Gateway, Policy, Radio, Texts, Region, Channel, Positions, Preset,
	Responders, Clock, Disk, Model, Plugins, Links, Voice, Alarms,
}

func (c Check) finding(status Status, format string, args []any) Finding {
	return Finding{Check: c, Status: status, Summary: sentence(fmt.Sprintf(format, args...))}
}

func (c Check) ok(format string, args ...any) Finding    { return c.finding(OK, format, args) }
func (c Check) skip(format string, args ...any) Finding  { return c.finding(NotChecked, format, args) }
func (c Check) warn(format string, args ...any) Finding  { return c.finding(Warning, format, args) }
func (c Check) fault(format string, args ...any) Finding { return c.finding(Fault, format, args) }

func (f Finding) mend(format string, args ...any) Finding {
	f.Remedy = sentence(fmt.Sprintf(format, args...))
	return f
}

func (f Finding) about(subject string) Finding {
	f.Subject = subject
	return f
}

// faultFrom splits an error that is written as "what is wrong: what to do".
func (c Check) faultFrom(message, otherRemedy string) Finding {
	summary, remedy, found := strings.Cut(message, ": ")
	if !found {
		remedy = otherRemedy
	}
	return c.fault("%s", capitalised(summary)).mend("%s", capitalised(remedy))
}

// sentence makes one line that is safe for a terminal, and ends it.
func sentence(text string) string {
	text = radiotext.Clean(text)
	if strings.HasSuffix(text, ".") || strings.HasSuffix(text, "?") {
		return text
	}
	return text + "."
}

// capitalised spares a first word that may be a host's name or a path.
func capitalised(text string) string {
	if first, _, _ := strings.Cut(text, " "); text == "" || strings.ContainsAny(first, "./:") {
		return text
	}
	initial, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(initial)) + text[size:]
}

// orElse is the findings, or else the one that says that there were none.
func orElse(findings []Finding, none Finding) []Finding {
	if len(findings) == 0 {
		return []Finding{none}
	}
	return findings
}

func spoken(d time.Duration) string {
	switch {
	case d < 2*time.Minute:
		return fmt.Sprintf("%.0f s", d.Seconds())
	case d < 2*time.Hour:
		return fmt.Sprintf("%.0f min", d.Minutes())
	case d < 48*time.Hour:
		return fmt.Sprintf("%.0f h", d.Hours())
	}
	return fmt.Sprintf("%.0f days", d.Hours()/24)
}

func spokenSeconds(seconds int) string { return spoken(time.Duration(seconds) * time.Second) }
