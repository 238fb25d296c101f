package wasm

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// Why a call is refused or ends unanswered. The operator reads these.
var (
	errNotRunning = errors.New("the plugin is not running")
	errQueueFull  = errors.New("the plugin's queue is full")
	errShed       = errors.New("dropped from a full queue for a more urgent call")
	errReplaced   = errors.New("replaced by a newer triage call")
	errNotReached = errors.New("its time ran out in the plugin's queue")
	errLate       = errors.New("no answer came in time")
	errPreempted  = errors.New("cut short for an emergency")
	errStopped    = errors.New("the plugin was stopped")
)

// A job is a call that was accepted, and so is owed one result.
type job struct {
	event.PluginCall
	request []byte

	waiting  context.Context // see call.waiting
	cut      context.CancelCauseFunc
	deadline time.Time
	expiry   *time.Timer
	ended    sync.Once

	// attempt is the present run of the job. A triage call may interrupt it.
	attempt   context.Context
	interrupt context.CancelCauseFunc
}

type urgency int

const (
	urgencyMedia urgency = iota
	urgencyChat
	urgencyOther
	urgencyTriage
)

func (j *job) urgency() urgency {
	switch j.Hook {
	case sdk.HookTriage:
		return urgencyTriage
	case sdk.HookChat:
		return urgencyChat
	case sdk.HookMedia:
		return urgencyMedia
	}
	return urgencyOther
}

func (j *job) replaces(old *job) bool {
	return j.Hook == sdk.HookTriage && old.Hook == sdk.HookTriage && j.Incident != 0 && j.Incident == old.Incident
}

// A queue is the waiting jobs: the most urgent first, and then the oldest.
type queue struct {
	jobs  []*job
	limit int
}

// push returns the job that had to leave, which may be j itself, and why.
func (q *queue) push(j *job) (out *job, why error) {
	if i := slices.IndexFunc(q.jobs, j.replaces); i >= 0 {
		out, q.jobs[i] = q.jobs[i], j // a caller who writes again keeps their place
		return out, errReplaced
	}
	at := len(q.jobs)
	for at > 0 && q.jobs[at-1].urgency() < j.urgency() {
		at--
	}
	q.jobs = slices.Insert(q.jobs, at, j)
	if len(q.jobs) <= q.limit {
		return nil, nil
	}
	out = q.jobs[q.limit]
	q.remove(out)
	return out, errShed
}

func (q *queue) bytes() (total int) {
	for _, j := range q.jobs {
		total += len(j.request)
	}
	return total
}

// pop returns nil if nothing waits.
func (q *queue) pop() *job {
	if len(q.jobs) == 0 {
		return nil
	}
	j := q.jobs[0]
	q.remove(j)
	return j
}

// remove reports whether j was waiting.
func (q *queue) remove(j *job) bool {
	i := slices.Index(q.jobs, j)
	if i >= 0 {
		q.jobs = slices.Delete(q.jobs, i, i+1)
	}
	return i >= 0
}
