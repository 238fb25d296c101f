package meshtastic

import (
	"math"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

func readings(from hal.NodeID, metrics *meshpb.EnvironmentMetrics) *meshpb.MeshPacket {
	return packet(from, hal.Broadcast, meshpb.Port_TELEMETRY, marshal(&meshpb.Telemetry{EnvironmentMetrics: metrics}))
}

// everyMetric gives each metric a value of its own, so that a swap of two shows.
func everyMetric() map[string]float64 {
	values := map[string]float64{}
	for i, name := range hal.Metrics {
		values[name] = float64(i + 1)
	}
	return values
}

func TestSchemaHasExactlyTheMetricsOfTheHAL(t *testing.T) {
	fields := new(meshpb.EnvironmentMetrics).ProtoReflect().Descriptor().Fields()
	var names []string
	for i := range fields.Len() {
		names = append(names, string(fields.Get(i).Name()))
	}
	same(t, hal.Metrics, names)
}

func TestReadingsAreReportedAsTheyWereWritten(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		for _, values := range []map[string]float64{
			everyMetric(),
			{"temperature": 21.3, "soil_temperature": -0.1, "barometric_pressure": 1013.27, "lux": 3.4e38},
			{"distance": 0, "wind_direction": 0},
			{"iaq": math.MaxUint32},
		} {
			r.node.Sensors(resident, values)
			sensors := next[hal.Sensors](r)
			same(t, resident, sensors.From)
			same(t, values, sensors.Values)
		}
	})
}

func TestOnlyFiniteReadingsAreReported(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		r.node.Sensors(resident, nil)
		r.node.Sensors(resident, map[string]float64{"temperature": math.NaN()})
		same(t, nil, r.drain())

		r.node.Sensors(resident, map[string]float64{"lux": math.Inf(1), "current": math.Inf(-1), "voltage": 3.7})
		same(t, map[string]float64{"voltage": 3.7}, next[hal.Sensors](r).Values)
	})
}

func TestBatteryAndDetectionAreReported(t *testing.T) {
	bench{serial: true}.run(t, func(t *testing.T, r *rig) {
		r.node.Battery(engine, 12)
		r.node.Detection(resident, "Float switch detected\a")
		same(t, 12, next[hal.Battery](r).Percent)
		same(t, "Float switch detected", next[hal.Detection](r).Text)
	})
}

func TestOurOwnNodesSensorsAreIgnored(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		r.node.Battery(self, 12)
		r.node.Sensors(self, everyMetric())
		r.node.Detection(self, "Door detected")
		r.node.Detection(resident, "Gate detected")
		same(t, resident, next[hal.Detection](r).From)
		same(t, nil, r.drain())
	})
}
