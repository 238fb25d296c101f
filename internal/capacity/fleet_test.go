package capacity

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/capacity/scenario"
)

// fleetUnder runs one seed under one method, which is quicker than a whole study.
func fleetUnder(t *testing.T, s *scenario.Scenario, m method) FleetOutcome {
	t.Helper()
	study := Study{Scenario: s, Seed: 1, Seeds: 1}
	p, err := study.policy()
	if err != nil {
		t.Fatal(err)
	}
	p.TDMA.Enabled = m == assignedSlots || m == assignedAndIdle
	samples, err := study.sample(t.Context(), p, withTocsin(m))
	if err != nil {
		t.Fatal(err)
	}
	return measureFleet(samples)
}

func TestTwoHundredDevicesShareTheChannel(t *testing.T) {
	t.Parallel()
	s := example(t, "200-devices.hcl")
	ours, hashed := fleetUnder(t, s, assignedSlots), fleetUnder(t, s, hashedSlots)
	if ours.CollisionRate >= 0.1 || ours.CollisionRate > hashed.CollisionRate/2 || ours.Loss >= 0.05 {
		t.Errorf("collisions %g against %g hashed, and loss %g", ours.CollisionRate, hashed.CollisionRate, ours.Loss)
	}
	if ours.Critical.Count != 30 || ours.CriticalPaged.P95.Seconds >= 60 || ours.High.Count != 90 || ours.High.P50.Seconds >= 10 {
		t.Errorf("critical to a responder has a p95 of %v, and high a median of %v", ours.CriticalPaged.P95, ours.High.P50)
	}
}

// farm has hidden nodes and no relays.
const farm = `
preset   = "short_fast"
duration = "25m"
physics {
  extra_loss_percent = 20
  shadowing_db       = 0
}
gateway "hall" {}
responder "engine" { east_km = 0.5 }
devices "kit" {
  count        = 40
  radius_km    = 1.8
  start_within = "1m"
}
reports {
  count       = 10
  at          = "10m"
  over        = "0s"
  photo_bytes = 10000
}
sos {
  count = 30
  at    = "10m5s"
  every = "12.05s"
}
restart {
  at  = "16m30s"
  for = "20s"
}
`

func TestPhotosOutlastLossAndARestartAndDoNotHoldUpAnSOS(t *testing.T) {
	t.Parallel()
	busy, idle := fleetUnder(t, parse(t, farm), assignedSlots), fleetUnder(t, parse(t, farm), assignedAndIdle)
	const untilRestart = 390
	if busy.Photos.Count != 10 || busy.Photos.Lost > 0 || busy.Duplicates > 0 || busy.Photos.P50.Seconds < untilRestart {
		t.Errorf("%d taken twice, of %+v", busy.Duplicates, busy.Photos)
	}
	if busy.SOSMeanwhile != 30 || busy.SOS.Lost > 0 || idle.Photos.Count > 0 || busy.SOS.ArrivedMean > 1.5*idle.SOS.ArrivedMean {
		t.Errorf("%d sent meanwhile took %g s, and %g s when idle", busy.SOSMeanwhile, busy.SOS.ArrivedMean, idle.SOS.ArrivedMean)
	}
}

const patrol = `
preset   = "short_fast"
duration = "10m"
gateway "hall" {}
responder "engine" { east_km = 0.3 }
devices "kit" {
  count     = 3
  radius_km = 0.3
}
sos {
  at   = "6m"
  over = "0s"
}
`

func TestAnSOSWaitsOutAStoppedGateway(t *testing.T) {
	o := fleetUnder(t, parse(t, patrol+"restart {\nat = \"5m\"\nfor = \"2m\"\n}"), assignedSlots)
	if took := o.CriticalPaged.P50.Seconds; took < 60 || took > 90 || o.Duplicates > 0 {
		t.Errorf("an SOS sent a minute before the gateway returned paged after %g s", took)
	}
}

func TestEveryFormOfTheReportSetsDevicesBesideBothBaselines(t *testing.T) {
	r := run(t, parse(t, patrol), 1)
	var text, page bytes.Buffer
	WriteText(&text, r)
	if err := WriteHTML(&page, r); err != nil {
		t.Fatal(err)
	}
	for _, form := range []string{text.String(), page.String()} {
		if !strings.Contains(form, "Hashed slots") || !strings.Contains(form, "No slots") || strings.Contains(form, "aseline") {
			t.Errorf("%s", form)
		}
	}
	first, _ := json.Marshal(r)
	again, _ := json.Marshal(run(t, parse(t, patrol), 1))
	if !bytes.Equal(first, again) || !bytes.Contains(first, []byte(`"hashed_slots"`)) || r.Devices.NoSlots.SOS.Count != 1 {
		t.Errorf("one seed gave\n%s\nand\n%s", first, again)
	}
}

func TestCallsAndDevicesShareARun(t *testing.T) {
	r := run(t, parse(t, patrol+"resident \"ann\" { east_km = -0.3 }\ncalls { at = \"8m\" }"), 1)
	if calls := r.Priorities[critical]; calls.Count != 1 || calls.Lost > 0 || r.Baseline.Priorities[critical].Count != 1 || len(r.Tables()) != 3 {
		t.Errorf("%+v", r)
	}
}
