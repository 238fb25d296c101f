package editor

import (
	"cmp"
	"context"
	"fmt"
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

// A Draft is a stored revision with edits.
type Draft struct {
	Base    policy.Hash       `json:"base"`
	Files   map[string]string `json:"files,omitempty"`   // the text of each changed or added HCL file
	Removed []string          `json:"removed,omitempty"` // HCL files
	Uploads map[string]string `json:"uploads,omitempty"` // the SHA-256 of each changed or added asset
}

func (e *editor) live() (p *policy.Policy) {
	e.gateway.View(func(v report.View) { p = v.Policy }) // a Policy never changes, so it may be kept
	return p
}

// stored returns the revision whose hash begins with prefix, or with "" the live one.
func (e *editor) stored(ctx context.Context, prefix string) (policy.Revision, error) {
	rev, err := e.gateway.Revision(ctx, cmp.Or(prefix, string(e.live().Revision)))
	if err != nil {
		return rev, api.Errorf(http.StatusNotFound, "%.300s", err)
	}
	return rev, nil
}

// revision returns what a draft began with, and what it has become.
func (e *editor) revision(ctx context.Context, d Draft) (base, next policy.Revision, err error) {
	if d.Base == "" {
		return base, next, api.Errorf(http.StatusBadRequest, "a draft needs its base: the revision that GET /api/v1/policy/files gives")
	}
	if base, err = e.stored(ctx, string(d.Base)); err != nil {
		return base, next, err
	}
	edits := revise.Edits{Removed: d.Removed}
	for name, text := range d.Files {
		edits.Files = append(edits.Files, policy.File{Name: name, Data: []byte(text)})
	}
	for name, sum := range d.Uploads {
		kept, ok := e.uploads.get(sum)
		if !ok {
			return base, next, api.Errorf(http.StatusGone, "the gateway no longer has the upload %.100q: upload it again, or take it out of the draft", name)
		}
		edits.Assets = append(edits.Assets, policy.File{Name: name, Data: kept.data})
	}
	next, err = edits.On(base)
	return base, next, err
}

// compile returns no policy if the problems Failed, those of its secrets included.
func (e *editor) compile(rev policy.Revision) (*policy.Policy, policy.Problems) {
	p, problems := policy.Compile(rev)
	if p != nil {
		problems = append(problems, revise.GuardSecrets(e.live(), p)...)
	}
	if problems.Failed() {
		return nil, problems
	}
	return p, problems
}

// sound compiles a draft that must have no errors.
func (e *editor) sound(ctx context.Context, d Draft) (*policy.Policy, policy.Revision, error) {
	_, rev, err := e.revision(ctx, d)
	if err != nil {
		return nil, rev, err
	}
	p, problems := e.compile(rev)
	if p == nil {
		return nil, rev, fmt.Errorf("mend the draft's errors first. %s", firstError(problems))
	}
	return p, rev, nil
}

func firstError(problems policy.Problems) string {
	for _, p := range problems {
		if p.Severity == policy.Error {
			return fmt.Sprintf("%s: %s. %s", policy.Source{File: p.File, Line: p.Line}, p.Summary, p.Remedy)
		}
	}
	return ""
}
