package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// A mirror is what the plugin remembers between calls. Losing it costs one refresh.
type mirror struct {
	renewed time.Time     // by the gateway's clock; zero if a refresh is owed
	stamp   time.Time     // the same moment by the engine's, as the marker has it
	skew    time.Duration // from the gateway's clock to the engine's
	seen    map[string]sighting
}

// A visit is one call.
type visit struct {
	*mirror
	world
	config
	gateway, town string
	now           time.Time
}

func (m *mirror) feed(h sdk.Host, c config, r sdk.Request) (sdk.Response, error) {
	if r.Feed == nil {
		return sdk.Response{}, nil
	}
	v := visit{mirror: m, world: world{h, c.URL}, config: c, gateway: r.Feed.Gateway, town: r.Town, now: r.Time}
	response, notice := sdk.Response{Fed: &sdk.Fed{}}, r.Feed.Notice
	var err error
	switch response.Fed.Refresh, err = v.renew(notice == nil); {
	case err != nil:
		notice = nil // whatever the fault is, it is not the notice's
	case notice == nil:
		response.Observations, err = v.observe()
	default:
		err = v.show(notice)
	}
	if notice != nil && hasCode(err, "invalid_argument") {
		response.Fed.Refused = err.Error()
	} else if err != nil {
		response.Fed.Down = err.Error()
	}
	return response, nil
}

func (v visit) controller() byID { return byID{ours + v.gateway} }

func (v visit) lifetime() time.Duration { return time.Duration(v.LifetimeMinutes) * time.Minute }

// renew reports whether all must be pushed again: because a third of its lifetime
// is over, or the engine has restarted. A marker with no place, which a restart
// forgets, shows that; and its stamp tells the time by the engine's clock.
func (v visit) renew(lookForMarker bool) (bool, error) {
	marker := entity{ID: entityID(v.gateway, "gateway"), Label: "Tocsin: " + v.town, Controller: v.controller()}
	if v.renewed.IsZero() || v.now.Sub(v.renewed).Abs() >= v.lifetime()/3 {
		return v.mark(marker)
	}
	if !lookForMarker {
		return false, nil
	}
	stored, err := v.get(marker.ID)
	if err != nil || (stored != nil && stored.Lifetime.Fresh.Equal(v.stamp)) {
		return false, err
	}
	return v.mark(marker)
}

func (v visit) mark(marker entity) (bool, error) {
	v.renewed = time.Time{}
	stored, err := v.store(marker)
	if err != nil {
		return false, err
	}
	v.renewed, v.stamp, v.skew = v.now, stored.Lifetime.Fresh, 0
	if !v.stamp.IsZero() {
		v.skew = v.stamp.Sub(v.now)
	}
	return true, nil
}

// show makes the engine hold what a notice says of its subject, and no more.
func (v visit) show(n *feed.Notice) error {
	id := entityID(v.gateway, n.Subject)
	wanted := picture(id, n, v.now)
	for _, e := range wanted {
		e.Controller, e.Lifetime.Until = v.controller(), v.now.Add(v.skew+v.lifetime()).UTC()
		if _, err := v.store(e); err != nil {
			return err
		}
	}
	switch {
	case n.Topic == feed.Fences:
		return v.expireParts(id, wanted)
	case n.Change == feed.Closed:
		return v.expire(id)
	}
	return nil
}

func (v visit) expireParts(fenceID string, wanted []entity) error {
	shapes, err := v.list(filter{Controller: new(v.controller()), Components: []int{componentShape}})
	for _, e := range shapes {
		isWanted := slices.ContainsFunc(wanted, func(w entity) bool { return w.ID == e.ID })
		if err == nil && strings.HasPrefix(e.ID, fenceID+".") && !isWanted {
			err = v.expire(e.ID)
		}
	}
	return err
}

// expire reads back too. An entity lingers for a moment, with its lifetime cut to the present.
func (v visit) expire(id string) error {
	if err := v.call("ExpireEntity", byID{id}, &struct{}{}); err != nil && !hasCode(err, "not_found") {
		return err
	}
	e, err := v.get(id)
	if e != nil && (e.Lifetime.Until.IsZero() || e.Lifetime.Until.After(v.now.Add(v.skew+time.Minute))) {
		return fmt.Errorf("%s was to expire, but Hydris still has it", id)
	}
	return err
}
