package doctor

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

const (
	// longFastNodes is the size past which long_fast counts as too slow.
	// docs/doctor.md has the simulator's figures on either side of it.
	longFastNodes = 40
	// typicalFrame is the size at which modems are compared, in bytes.
	typicalFrame = 100
)

// fasterPresets are those to suggest, from the longest range down.
var fasterPresets = []string{"long_fast", "medium_slow", "medium_fast", "short_slow", "short_fast"}

// capacity scales longFastNodes by time on air.
func capacity(m lora.Modem) int {
	longFast, _ := lora.Preset("long_fast", "")
	return int(longFastNodes * longFast.Airtime(typicalFrame) / m.Airtime(typicalFrame))
}

func (e *exam) checkPreset(r report.Radio) []Finding {
	preset, _ := lora.Preset(r.Preset, r.Region)
	var f Finding
	switch {
	case r.Preset == "":
		f = Preset.skip("The radio did not tell its LoRa settings")
	case e.policy == nil:
		f = Preset.skip(noPolicy)
	default:
		f = weighPreset(r, e.meshSize(), capacity(cmp.Or(r.Modem, preset)))
	}
	return []Finding{f}
}

func weighPreset(r report.Radio, nodes, most int) Finding {
	if nodes <= most {
		return Preset.ok("%s is for up to about %d nodes, and the mesh has %d. `tocsin sim` shows how it takes many calls at once", r.Preset, most, nodes)
	}
	f := Preset.warn("The preset is too slow for the mesh: %s is for up to about %d nodes, and there are %d. Pages will be late or lost", r.Preset, most, nodes)
	i := slices.IndexFunc(fasterPresets, func(name string) bool {
		modem, _ := lora.Preset(name, r.Region)
		return capacity(modem) >= nodes
	})
	if i < 0 {
		return f.mend("Split the mesh between frequencies, with a gateway for each")
	}
	trial := fmt.Sprintf("tocsin sim --nodes %d --preset %s", nodes, fasterPresets[i])
	return f.mend("Move every radio to %s or faster, and add repeaters for the shorter range. Try it first: `%s`", fasterPresets[i], trial)
}

// meshSize counts the gateway and the nodes that are not known to be gone. One
// that only a radio's table knows of counts until the gateway has had time to hear it.
func (e *exam) meshSize() int {
	firstRun := e.gateway.firstRun
	isNew := firstRun.IsZero() || e.clock.Wall.Sub(firstRun) < e.policy.Links.ForgetAfter
	size := 1
	for _, n := range e.nodes() {
		if !e.isStale(n) && (n.HeardSeconds != nil || isNew) {
			size++
		}
	}
	return size
}
