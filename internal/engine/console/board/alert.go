package board

import (
	"net/http"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// An Alert is a text for everyone who may be in a fence.
type Alert struct {
	Fence string `json:"fence"` // a label in the policy
	Words string `json:"words"`
}

func (d desk) previewAlert(_ *http.Request, in Alert) (reach dispatch.Reach, err error) {
	if err := checkText(in.Words); err != nil {
		return reach, err
	}
	d.gateway.View(func(v report.View) {
		i := slices.IndexFunc(v.Policy.Fences, func(f *policy.Fence) bool { return f.Label == in.Fence })
		if i < 0 {
			err = invalid("the policy has no fence %.40q: give a label from GET /api/v1/board", in.Fence)
			return
		}
		reach = v.State.Reach(v.Policy, v.Policy.Fences[i], in.Words)
	})
	return reach, err
}

func (d desk) alert(r *http.Request, in Alert) (event.Ordered, error) {
	if _, err := d.previewAlert(r, in); err != nil {
		return event.Ordered{}, err
	}
	return d.order(r, event.Order{Verb: event.OrderAnnounce, Name: in.Fence, Words: in.Words})
}
