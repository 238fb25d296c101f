// Package lora works out how long a Meshtastic frame is on the air, and how much
// of an hour a region lets a radio transmit.
package lora

import (
	"maps"
	"math"
	"slices"
	"time"
)

// A Modem is the settings that decide a frame's time on air.
type Modem struct {
	Bandwidth float64 `json:"bandwidth_khz"`
	Spreading int     `json:"spreading_factor"`
	Coding    int     `json:"coding_rate"` // 5 to 8, for 4/5 to 4/8
	Preamble  int     `json:"preamble"`    // symbols
}

var presets = map[string]Modem{
	"short_turbo":   {500, 7, 5, 16},
	"short_fast":    {250, 7, 5, 16},
	"short_slow":    {250, 8, 5, 16},
	"medium_turbo":  {500, 9, 5, 16},
	"medium_fast":   {250, 9, 5, 16},
	"medium_slow":   {250, 10, 5, 16},
	"long_turbo":    {500, 11, 8, 16},
	"long_fast":     {250, 11, 5, 16},
	"long_moderate": {125, 11, 8, 16},
	"long_slow":     {125, 12, 8, 16},
	"lite_fast":     {125, 9, 5, 16},
	"lite_slow":     {125, 10, 5, 16},
	"narrow_fast":   {62.5, 7, 6, 16},
	"narrow_slow":   {62.5, 8, 6, 16},
	"tiny_fast":     {15.6, 7, 5, 16},
	"tiny_slow":     {15.6, 8, 6, 16},
}

// Presets lists the names that Preset knows.
func Presets() []string { return slices.Sorted(maps.Keys(presets)) }

// Preset returns a preset's modem in a region. One that it does not know acts as
// long_fast, as in the firmware.
func Preset(name, region string) (m Modem, known bool) {
	if m, known = presets[name]; !known {
		m = presets["long_fast"]
	}
	if region == "LORA_24" {
		m.Bandwidth, m.Preamble = m.Bandwidth*3.25, 12
	}
	return m, known
}

// Sizes of frames in bytes, with the header.
const (
	AckFrame = 29
	MaxFrame = 255
)

// TextFrame is the size of the frame for a text of so many bytes. A direct one
// is encrypted for its recipient, which takes more.
func TextFrame(bytes int, direct bool) int {
	const header, data, pki = 16, 6, 12
	frame := header + data + bytes
	if bytes >= 128 {
		frame++
	}
	if direct {
		frame += pki
	}
	return frame
}

// DataFrame is TextFrame for a private port, whose number takes one more byte.
func DataFrame(bytes int, direct bool) int { return TextFrame(bytes, direct) + 1 }

// symbol is in milliseconds.
func (m Modem) symbol() float64 { return float64(int(1)<<m.Spreading) / m.Bandwidth }

// Airtime is how long one transmission of a frame takes.
func (m Modem) Airtime(frame int) time.Duration {
	bits := m.Spreading
	if m.symbol() > 16 { // the radio then optimises for a low data rate
		bits -= 2
	}
	blocks := max(0, math.Ceil(float64(8*frame-4*m.Spreading+44)/float64(4*bits)))
	quarters := 4*(m.Preamble+8+m.Coding*int(blocks)) + 17 // whole, so that every processor rounds alike
	return time.Duration(float64(quarters) * m.symbol() * float64(time.Millisecond/4))
}

// Slot is the unit of the firmware's contention windows.
func (m Modem) Slot() time.Duration {
	return time.Duration(float64(2.5*m.symbol())+7.6) * time.Millisecond
}

// DutyCycle is the part of any hour for which the firmware lets a radio in a
// region transmit. It is not a statement of the law.
func DutyCycle(region string) float64 {
	switch region {
	case "EU_433", "EU_868", "EU_N_868", "TH", "UA_433":
		return 0.1
	case "EU_866":
		return 0.025
	case "UA_868":
		return 0.01
	}
	return 1
}
