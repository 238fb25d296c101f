package capacity

import (
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/capacity/scenario"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
)

// Where a mesh begins to be in trouble.
const (
	busyChannel  = 0.25 // the firmware holds its own broadcasts back from here
	fullChannel  = 0.6
	manyCollide  = 0.2
	someNoPath   = 0.02
	slowCritical = 60 // seconds
)

// diagnose names the bottleneck, and says what to try.
func (r *Report) diagnose(s *scenario.Scenario) {
	r.Bottleneck = r.bottleneck()
	if r.Devices != nil {
		r.Advice = r.Devices.advice()
	}
	advise := func(when bool, format string, args ...any) {
		if when {
			r.Advice = append(r.Advice, fmt.Sprintf(format, args...))
		}
	}
	calls := r.Priorities[critical]
	crowded := r.ChannelUse > busyChannel || r.PeakChannelUse > fullChannel
	routers := countRouters(s)
	advise(calls.Lost > 0, "%d of %d calls reached no responder, and %d of those never reached the gateway. Tell residents to keep sending until they get an answer.",
		calls.Lost, calls.Count, r.Stages[0].Lost)
	advise(r.Unreachable >= 0.5 || r.Floor.NoPath > 0, "On average %.1f nodes have no steady path to the gateway. Add a repeater near them, or raise an antenna.", r.Unreachable)
	advise(r.DutyDrops > 0, "Radios used up the duty cycle of %s and dropped %d frames. A faster preset fits more into it.", r.Region, r.DutyDrops)
	if faster := fasterPreset(r.Preset); faster != "" {
		advise(crowded, "The channel is crowded. Try --preset %s: it carries more and reaches less far, so it may need more repeaters.", faster)
	}
	advise(crowded && routers > 2, "Each of the %d routers repeats every flood. Try role = \"client\" on those that coverage does not need.", routers)
	advise(crowded && r.CollisionRate > manyCollide, "%s of receptions collide. Try role = \"client_mute\" for handhelds near a repeater.", percent(r.CollisionRate))
	advise(crowded && s.Chatter.Channel > 0, "The gateway cannot hold back other people's talk. Ask residents to keep off the channel in an emergency.")
	advise(len(r.Advice) == 0 && r.CriticalP95 > slowCritical, "Calls are slow although the channel has room. Look for weak links to the responders, and for outages.")
	advise(len(r.Advice) == 0, "This mesh carries this load. Try it with more calls, and with an outage of each repeater.")
}

func (r *Report) bottleneck() string {
	switch {
	case !r.hasCalls():
		return r.Devices.bottleneck(r.PeakChannelUse)
	case r.Floor.NoPath > someNoPath:
		return fmt.Sprintf("coverage: %s of calls have no steady path to a responder", percent(r.Floor.NoPath))
	case r.DutyDrops > 0:
		return fmt.Sprintf("duty cycle: %s transmits %s of the time", r.BusiestNode, percent(r.BusiestTransmit))
	case r.GatewayDrops >= r.Seeds:
		return fmt.Sprintf("the gateway's radio: with the channel up to %s busy it waits for a gap, and its full queue drops %d frames a run",
			percent(r.PeakChannelUse), r.GatewayDrops/r.Seeds)
	case r.PeakChannelUse > fullChannel:
		return fmt.Sprintf("airtime: the channel at the gateway is %s busy in the worst minute, and %s", percent(r.PeakChannelUse), r.slowestStage())
	}
	return "path: " + r.slowestStage()
}

func (r *Report) slowestStage() string {
	var means []float64
	for _, stage := range r.Stages {
		means = append(means, mean(stage.times))
	}
	slowest := slices.Index(means, slices.Max(means))
	where := []string{"on the way to the gateway", "in the gateway's queue", "from the gateway's radio to the responder"}[slowest]
	return fmt.Sprintf("a call spends longest %s (mean %.1f s)", where, means[slowest])
}

func countRouters(s *scenario.Scenario) (routers int) {
	for _, n := range s.Nodes {
		if n.Role == physical.Router || n.Role == physical.RouterLate {
			routers++
		}
	}
	return routers
}

// fasterPreset is the next common one that at least halves the time on air.
func fasterPreset(preset string) string {
	airtime := func(name string) float64 {
		modem, _ := lora.Preset(name, "")
		return modem.Airtime(lora.MaxFrame).Seconds()
	}
	for _, name := range []string{"long_fast", "medium_fast", "short_fast"} {
		if airtime(name) < airtime(preset)/2 {
			return name
		}
	}
	return ""
}
