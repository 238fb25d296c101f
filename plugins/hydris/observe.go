package main

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// Each answer with an observation is a write to the gateway's disk, so an entity is not reported at every poll.
const (
	maxObservations = 100              // the gateway takes no more at once
	movedDegrees    = 0.001            // about 100 m
	movingEvery     = time.Minute      // between reports of one that moves
	stillEvery      = 10 * time.Minute // and of one that is only seen again
)

const maxNameBytes = 128

// A sighting is an entity as it was last reported.
type sighting struct {
	kind     string
	place    point
	fresh    time.Time
	reported time.Time
}

func (old sighting) isOutdatedBy(s sighting) bool {
	since := s.reported.Sub(old.reported).Abs()
	moved := math.Hypot(s.place.Latitude-old.place.Latitude, s.place.Longitude-old.place.Longitude) > movedDegrees
	return s.kind != old.kind || (moved && since >= movingEvery) || (s.fresh.After(old.fresh) && since >= stillEvery)
}

// observe returns what is new among the others' entities. One that has gone is
// not cleared, since a restart of the engine looks the same.
func (v visit) observe() (news []sdk.Observation, err error) {
	if v.Observe == observeNone {
		return nil, nil
	}
	entities, err := v.list(v.wanted())
	if err != nil {
		return nil, fmt.Errorf("its entities cannot be listed (if they are too many, set observe or controllers): %w", err)
	}
	entities = slices.DeleteFunc(entities, func(e entity) bool {
		return e.Geo == nil || *e.Geo == point{} || strings.HasPrefix(e.ID, ours)
	})
	slices.SortStableFunc(entities, func(a, b entity) int {
		return cmp.Or(cmp.Compare(a.rank(), b.rank()), v.seen[a.ID].reported.Compare(v.seen[b.ID].reported))
	})
	seen := map[string]sighting{}
	for _, e := range entities {
		old, known := v.seen[e.ID]
		now := sighting{kind: e.kind(), place: *e.Geo, fresh: e.Lifetime.Fresh, reported: v.now}
		if len(news) < maxObservations && (!known || old.isOutdatedBy(now)) {
			seen[e.ID], news = now, append(news, v.observation(e))
		} else if known {
			seen[e.ID] = old
		}
	}
	v.seen = seen
	return news, nil
}

func (v visit) wanted() filter {
	all := filter{Components: []int{componentGeo}}
	if v.Observe == observeDetections {
		all.Components = append(all.Components, componentDetection)
	}
	if len(v.Controllers) == 0 {
		return all
	}
	var some filter
	for _, id := range v.Controllers {
		some.Or = append(some.Or, filter{Controller: &byID{id}, Components: all.Components})
	}
	return some
}

// rank puts detections before tracks and the like.
func (e entity) rank() int {
	if e.Detection != nil {
		return 0
	}
	return 1
}

func (e entity) kind() string {
	if e.Detection != nil {
		if words := strings.FieldsFunc(e.Detection.Classification, isNoLetter); len(words) > 0 {
			return fmt.Sprintf("%.32s", strings.ToLower(words[0]))
		}
	}
	return "unknown"
}

func isNoLetter(r rune) bool { return !unicode.IsLetter(r) }

// brief keeps a long name within the gateway's limit, and apart from others.
func brief(name string) string {
	if len(name) <= maxNameBytes {
		return name
	}
	return fmt.Sprintf("%.24s~%08x", name, crc32.ChecksumIEEE([]byte(name)))
}

func (v visit) observation(e entity) sdk.Observation {
	o := sdk.Observation{
		ID: brief(e.ID), Source: cmp.Or(e.Controller.ID, e.ID), Kind: e.kind(), Text: fmt.Sprintf("%.*s", maxWords, e.Label),
		Position: &sdk.Position{Lat: e.Geo.Latitude, Lon: e.Geo.Longitude},
	}
	if e.Detection != nil {
		o.Source = cmp.Or(e.Detection.Detector, o.Source)
	}
	o.Source = brief(o.Source)
	if !e.Lifetime.Fresh.IsZero() {
		o.Time = e.Lifetime.Fresh.Add(-v.skew)
	}
	return o
}
