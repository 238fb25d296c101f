// Package review answers questions from the audit log: searches, exports,
// after-action reports and response times. It reads the log in pieces, one scan
// at a time, and never under the engine's lock.
package review

import (
	"cmp"
	"context"
	"math"
	"net/http"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// turnPatience is how long a request waits for others' scans to end.
const turnPatience = 20 * time.Second

var (
	periodParameters = []api.Parameter{
		{Name: "since", Description: "From this time on: RFC 3339, or a date with or without a time in the town's zone"},
		{Name: "until", Description: "Before this time"},
	}
	filterParameters = slices.Concat([]api.Parameter{
		{Name: "words", Description: "Words that must all be in the line, in any case"},
		{Name: "type", Description: "Types of line, with commas between"},
		{Name: "incident", Description: "An incident's number"},
		{Name: "who", Description: "A node's id or whole name, a responder's label, or a user's name"},
		{Name: "inputs", Description: "true to search the raw inputs too"},
	}, periodParameters)
	searchParameters = slices.Concat(filterParameters, []api.Parameter{
		{Name: "before", Description: "The before of the previous page"},
		{Name: "limit", Description: "Entries in a page: 100 unless given, at most 500"},
	})
)

type desk struct {
	gateway *engine.Gateway
	turn    turn
}

// Routes serves what can be learnt from a gateway's log.
func Routes(g *engine.Gateway) []api.Route {
	d := &desk{gateway: g, turn: make(turn, 1)}
	return []api.Route{
		route("GET /api/v1/audit/search", "Search the log, newest first", searchParameters, api.Get(d.search)),
		d.exportRoute(asJSONL, "The lines that a search finds, oldest first, as they were written"),
		d.exportRoute(asCSV, "The lines that a search finds, oldest first, for a spreadsheet"),
		route("GET /api/v1/audit/incidents/{number}", "An incident's after-action report", nil, api.Get(d.afterAction)),
		route("GET /api/v1/audit/times", "Percentiles of call-to-reply, call-to-page and page-to-accept", periodParameters, api.Get(d.times)),
	}
}

func route(pattern, summary string, query []api.Parameter, handler api.Handler) api.Route {
	return api.Route{Pattern: pattern, Summary: summary, For: access.Watchers, Query: query, Handler: handler}
}

func badRequest(err error) error { return api.Errorf(http.StatusBadRequest, "%v", err) }

func (d *desk) search(r *http.Request) (Results, error) {
	query, n := r.URL.Query(), narrator{zone: d.livePolicy().Town.Zone}
	f, filterErr := parseFilter(query, n.zone)
	before, beforeErr := parseNumber("before", query.Get("before"))
	limit, limitErr := parseNumber("limit", query.Get("limit"))
	if err := cmp.Or(filterErr, beforeErr, limitErr); err != nil {
		return Results{}, badRequest(err)
	}
	if limit > maxLimit {
		return Results{}, api.Errorf(http.StatusBadRequest, "limit is at most %d: ask for further pages with before, or export", maxLimit)
	}
	return scanInTurn(r.Context(), d, func(s *scan) (Results, error) {
		return search(s, f, cmp.Or(uint64(before), math.MaxUint64), cmp.Or(limit, defaultLimit), n)
	})
}

func (d *desk) times(r *http.Request) (Times, error) {
	p, err := parsePeriod(r.URL.Query(), d.livePolicy().Town.Zone)
	if err != nil {
		return Times{}, badRequest(err)
	}
	return scanInTurn(r.Context(), d, func(s *scan) (Times, error) { return measureTimes(s, p) })
}

func (d *desk) afterAction(r *http.Request) (AfterAction, error) {
	number, err := parseNumber("the incident", r.PathValue("number"))
	if err != nil {
		return AfterAction{}, badRequest(err)
	}
	policyAt := func(revision string) *policy.Policy { return d.policyAt(r.Context(), revision) }
	return scanInTurn(r.Context(), d, func(s *scan) (AfterAction, error) { return review(s, number, d.livePolicy().Town, policyAt) })
}

func (d *desk) livePolicy() (p *policy.Policy) {
	d.gateway.View(func(v report.View) { p = v.Policy })
	return p
}

// policyAt returns nil for a revision that can no longer be read or compiled.
func (d *desk) policyAt(ctx context.Context, revision string) *policy.Policy {
	if live := d.livePolicy(); live.Revision.Short() == revision {
		return live
	}
	stored, err := d.gateway.Revision(ctx, revision)
	if err != nil {
		return nil
	}
	p, _ := policy.Compile(stored)
	return p
}

// A turn is the right to scan. There is one, so that reviews take at most one
// processor from dispatch.
type turn chan struct{}

// do runs work in turn, unless ctx ends while it waits.
func (t turn) do(ctx context.Context, work func()) error {
	select {
	case t <- struct{}{}:
		defer func() { <-t }()
		work()
		return nil
	case <-ctx.Done():
		return api.Errorf(http.StatusServiceUnavailable, "the log is busy with other searches: try again in a moment")
	}
}

func scanInTurn[T any](ctx context.Context, d *desk, work func(*scan) (T, error)) (result T, err error) {
	waiting, cancel := context.WithTimeout(ctx, turnPatience)
	defer cancel()
	if busy := d.turn.do(waiting, func() { result, err = work(newScan(ctx, d.gateway)) }); busy != nil {
		return result, busy
	}
	return result, err
}
