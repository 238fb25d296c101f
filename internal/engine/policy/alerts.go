package policy

import (
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// Alerts says which CAP alerts warn the township. Its fields are explained in
// policies/defaults/alerts.hcl.
type Alerts struct {
	LeastSeverity event.AlertSeverity
	Languages     []string
	Geocodes      []string
	TellCancelled bool
	AssumeFor     time.Duration
	Longest       time.Duration
	ReviewEvery   time.Duration
}

const longestAlert = 90 * 24 * time.Hour

var alertSeverity = fromText(func(s string) (event.AlertSeverity, error) {
	names := []string{"minor", "moderate", "severe", "extreme"}
	name, err := oneOf("severity", names...)(s)
	if err != nil {
		return "", err
	}
	return event.AlertSeverities[slices.Index(names, name)], nil
})

func (c *compiler) alerts(b *body) {
	a := &c.policy.Alerts
	set(b, "least_severity", &a.LeastSeverity, alertSeverity)
	setList(b, "languages", &a.Languages, text)
	setList(b, "geocodes", &a.Geocodes, text)
	set(b, "tell_cancelled", &a.TellCancelled, boolean)
	set(b, "assume_for", &a.AssumeFor, durationFrom(time.Minute, longestAlert))
	set(b, "longest", &a.Longest, durationFrom(time.Hour, longestAlert))
	warnIfOver(b, "assume_for", a.AssumeFor, "longest", a.Longest)
	set(b, "review_every", &a.ReviewEvery, durationFrom(10*time.Second, time.Hour))
}

// IsOurs reports whether a geocode names ground that holds the township.
func (a *Alerts) IsOurs(geocode string) bool {
	return slices.ContainsFunc(a.Geocodes, func(ours string) bool { return strings.EqualFold(ours, geocode) })
}

// Language picks from an alert's languages. "fr" picks "fr-CA", and so does
// "fr-FR" if it has to. With no match it picks the first: a warning in another
// language is better than none.
func (a *Alerts) Language(offered []string) string {
	for _, wanted := range a.Languages {
		if i := slices.IndexFunc(offered, func(tag string) bool { return strings.EqualFold(tag, wanted) }); i >= 0 {
			return offered[i]
		}
		if i := slices.IndexFunc(offered, func(tag string) bool { return baseLanguage(tag) == baseLanguage(wanted) }); i >= 0 {
			return offered[i]
		}
	}
	if len(offered) == 0 {
		return ""
	}
	return offered[0]
}

func baseLanguage(tag string) string {
	base, _, _ := strings.Cut(strings.ToLower(tag), "-")
	return base
}
