package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// A question is the flags of `policy explain`.
type question struct {
	kind, at, accuracy, time, text string
	age                            time.Duration
	noResponse                     bool
	offDuty, busy                  []string
}

func policyExplainCommand() *cobra.Command {
	var q question
	cmd := reporting("explain", "Say who would be paged for a call, and why", func(cmd *cobra.Command) error {
		if q.kind == "" {
			return usagef("name the kind of call, like --kind fire")
		}
		p, err := loadPolicy(policyPath(cmd))
		if err != nil {
			return err
		}
		call, err := q.call(p)
		if err != nil {
			return usageError{err}
		}
		return show(cmd, report.Explain(p, call), func(w io.Writer, e report.Explanation) { printExplanation(w, p, e) })
	})
	flags := cmd.Flags()
	flags.StringVar(&q.kind, "kind", "", "fire, ems, police, help, sos or one of your own")
	flags.StringVar(&q.at, "at", "", "the caller's position as `LAT,LON` (default unknown)")
	flags.StringVar(&q.accuracy, "accuracy", "", "how far off that may be, like 2.9km (default exact)")
	flags.DurationVar(&q.age, "age", 0, "how old that is, like 45m")
	flags.StringVar(&q.time, "time", "", `RFC 3339, or "2026-03-07 23:00" in the town's zone (default now)`)
	flags.StringVar(&q.text, "text", "", "the caller's words")
	flags.BoolVar(&q.noResponse, "no-response", false, "the caller fell silent at the menu")
	flags.StringSliceVar(&q.offDuty, "off-duty", nil, "responders who have sent !offduty")
	flags.StringSliceVar(&q.busy, "busy", nil, "responders who are on another call")
	return withPolicy(cmd)
}

func (q question) call(p *policy.Policy) (call policy.Call, err error) {
	call = policy.Call{Text: q.text, NoResponse: q.noResponse, Time: time.Now()}
	if call.Kind, err = p.ParseKind(q.kind); err != nil {
		return call, fmt.Errorf("--kind: %w", err)
	}
	if q.time != "" {
		if call.Time, err = policy.ParseTime(q.time, p.Town.Zone); err != nil {
			return call, fmt.Errorf("--time: %w", err)
		}
	}
	for _, label := range slices.Concat(q.offDuty, q.busy) {
		if p.Responder(label) == nil {
			return call, fmt.Errorf("the policy has no responder %q", label)
		}
	}
	call.Crew = func(r *policy.Responder) (s policy.Standing) {
		if s.Busy = slices.Contains(q.busy, r.Label); slices.Contains(q.offDuty, r.Label) {
			s.OnDuty = new(false)
		}
		return s
	}
	if q.at != "" {
		call.At, err = q.location(p)
	}
	return call, err
}

func (q question) location(p *policy.Policy) (*policy.Location, error) {
	at := &policy.Location{Stale: q.age > p.Position.StaleAfter}
	lat, lon, _ := strings.Cut(q.at, ",")
	var latErr, lonErr error
	at.Lat, latErr = strconv.ParseFloat(strings.TrimSpace(lat), 64)
	at.Lon, lonErr = strconv.ParseFloat(strings.TrimSpace(lon), 64)
	if latErr != nil || lonErr != nil {
		at.Point, _, _ = geo.FindCoordinates(q.at)
	}
	if !at.Valid() {
		return nil, fmt.Errorf("--at %q is not a latitude and a longitude, in that order, like 40.2835,-74.7285", q.at)
	}
	if q.accuracy != "" {
		var err error
		if at.Uncertainty, err = policy.ParseDistance(q.accuracy); err != nil {
			return nil, fmt.Errorf("--accuracy %q is not a distance like 300m, 2.9km or 500ft", q.accuracy)
		}
	}
	return at, nil
}

func printExplanation(w io.Writer, p *policy.Policy, e report.Explanation) {
	names := func(labels []string) string {
		var list []string
		for _, label := range labels {
			list = append(list, p.Responder(label).Name)
		}
		return orElse(list, "nobody")
	}
	fmt.Fprintf(w, "%s call, severity %d, %s\n", p.KindName(e.Kind), e.Severity, e.Time.Format("Monday 2006-01-02 15:04 MST"))
	if len(p.Fences) > 0 {
		fmt.Fprintf(w, "Inside:     %s\n", orElse(e.Geofences, "no fence for certain"))
	}
	if len(e.MayBeIn) > 0 {
		fmt.Fprintf(w, "May be in:  %s\n", strings.Join(e.MayBeIn, ", "))
	}
	if e.Near != "" {
		fmt.Fprintf(w, "Near:       %s\n", e.Near)
	}
	fmt.Fprintf(w, "\nPaged at once: %s\nThen, until someone accepts:\n", names(e.Page))
	for _, step := range e.Ladder {
		who := names(step.Page)
		if step.Everyone {
			who = fmt.Sprintf("everyone, and again every %s", exactSpan(step.RepeatSeconds))
		}
		fmt.Fprintf(w, "  after %s: %s\n", exactSpan(step.Seconds), who)
	}
	fmt.Fprintln(w, "\nWhy:")
	for _, v := range e.Why {
		fmt.Fprintf(w, "  %-9s  %s: %s\n", v.Result, v.Rule, v.Why)
	}
}

func exactSpan(seconds int) string {
	if seconds%60 == 0 {
		return fmt.Sprintf("%d min", seconds/60)
	}
	return fmt.Sprintf("%d s", seconds)
}

func orElse(list []string, nothing string) string {
	if len(list) == 0 {
		return nothing
	}
	return strings.Join(list, ", ")
}
