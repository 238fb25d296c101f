package meshtastic

import (
	"math"
	"strconv"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// externalPower is the battery level of a node that is plugged in.
const externalPower = 101

// decodeTelemetry returns a Battery or Sensors, or nil if there is no reading.
func decodeTelemetry(header hal.Header, payload []byte) hal.Event {
	var telemetry meshpb.Telemetry
	if unmarshal(payload, &telemetry) != nil {
		return nil
	}
	if device := telemetry.GetDeviceMetrics(); device != nil && device.BatteryLevel != nil {
		return hal.Battery{Header: header, Percent: int(min(device.GetBatteryLevel(), externalPower))}
	}
	if values := decodeMetrics(telemetry.GetEnvironmentMetrics()); len(values) > 0 {
		return hal.Sensors{Header: header, Values: values}
	}
	return nil
}

// decodeMetrics returns the readings that are present and finite, by their names in the schema.
func decodeMetrics(metrics *meshpb.EnvironmentMetrics) map[string]float64 {
	values := map[string]float64{}
	for field, value := range metrics.ProtoReflect().Range {
		switch name := string(field.Name()); {
		case field.Kind() == protoreflect.Uint32Kind:
			values[name] = float64(value.Uint())
		case finite(value.Float()):
			values[name] = widen(float32(value.Float()))
		}
	}
	return values
}

// widen goes by way of the shortest decimal. A plain conversion makes 21.3 into
// 21.299999237, which is on the wrong side of a threshold of 21.3.
func widen(f float32) float64 {
	wide, _ := strconv.ParseFloat(strconv.FormatFloat(float64(f), 'g', -1, 32), 64) // it was just formatted
	return wide
}

func finite(f float64) bool { return !math.IsNaN(f) && !math.IsInf(f, 0) }
