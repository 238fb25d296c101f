package lora

import (
	"math"
	"testing"
)

func TestTimeOnAirIsTheFirmwares(t *testing.T) {
	frames := []int{AckFrame, TextFrame(50, false), TextFrame(200, true), MaxFrame}
	for name, want := range map[string]struct {
		slot int64 // ms
		ms   [4]float64
	}{
		"short_turbo":   {8, [4]float64{18.8, 35.4, 94.3, 102.0}},
		"short_fast":    {8, [4]float64{37.5, 70.8, 188.5, 203.9}},
		"short_slow":    {10, [4]float64{69.9, 126.2, 336.1, 361.7}},
		"medium_fast":   {12, [4]float64{129.5, 231.9, 600.6, 641.5}},
		"medium_slow":   {17, [4]float64{238.6, 422.9, 1098.8, 1180.7}},
		"long_turbo":    {17, [4]float64{312.3, 574.5, 1524.7, 1655.8}},
		"long_fast":     {28, [4]float64{477.2, 804.9, 1992.7, 2156.5}},
		"long_moderate": {48, [4]float64{1380.4, 2560.0, 7409.7, 7934.0}},
		"long_slow":     {89, [4]float64{2498.6, 4857.9, 13246.5, 14295.0}},
	} {
		modem, known := Preset(name, "US")
		if !known || modem.Slot().Milliseconds() != want.slot {
			t.Errorf("%s: known %t, slot %v", name, known, modem.Slot())
		}
		for i, frame := range frames {
			if got := modem.Airtime(frame).Seconds() * 1000; math.Abs(got-want.ms[i]) > 0.051 {
				t.Errorf("%s, %d bytes: %.2f ms, want %.1f", name, frame, got, want.ms[i])
			}
		}
	}
}

func TestAnUnknownPresetActsAsLongFastAndTheHighBandIsWider(t *testing.T) {
	longFast, _ := Preset("long_fast", "US")
	if got, known := Preset("very_long_slow", "US"); known || got != longFast {
		t.Errorf("got %+v, known %t", got, known)
	}
	if got, _ := Preset("long_fast", "LORA_24"); got != (Modem{812.5, 11, 5, 12}) {
		t.Errorf("at 2.4 GHz: %+v", got)
	}
}
