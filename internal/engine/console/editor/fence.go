package editor

import (
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/atlas"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

// A NewFence asks for a geofence block in a draft.
type NewFence struct {
	Draft Draft        `json:"draft"`
	Fence revise.Fence `json:"fence"`
}

// Written is a block's label, and its whole file for the browser to put in the draft.
type Written struct {
	Label string `json:"label"`
	File  File   `json:"file"`
}

func (e *editor) addFence(r *http.Request, n NewFence) (Written, error) {
	_, rev, err := e.revision(r.Context(), n.Draft)
	if err != nil {
		return Written{}, err
	}
	file, err := n.Fence.AddTo(rev)
	return Written{Label: n.Fence.Label(), File: File{Name: file.Name, Text: string(file.Data)}}, err
}

func (e *editor) fences(r *http.Request, d Draft) (fences atlas.FeatureCollection, err error) {
	p, _, err := e.sound(r.Context(), d)
	if err != nil {
		return fences, err
	}
	return atlas.Fences(p), nil
}
