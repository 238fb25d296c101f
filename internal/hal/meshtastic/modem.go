package meshtastic

import (
	"cmp"

	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// codedBandwidths are those, in kHz, that a whole number cannot state.
var codedBandwidths = map[uint32]float64{31: 31.25, 62: 62.5, 200: 203.125, 400: 406.25, 800: 812.5, 1600: 1625}

// modemOf is zero when the node runs its preset unchanged. A setting that no modem
// has keeps the preset's value, which for a custom modem is long_fast's.
func modemOf(config *meshpb.LoRaConfig) lora.Modem {
	preset, _ := lora.Preset(presetName(config), regionName(config.GetRegion()))
	modem := preset
	if rate := config.GetCodingRate(); rate >= 5 && rate <= 8 {
		modem.Coding = int(rate)
	}
	if config.GetUsePreset() {
		if modem == preset {
			return lora.Modem{}
		}
		return modem
	}
	if factor := config.GetSpreadFactor(); factor >= 5 && factor <= 12 {
		modem.Spreading = int(factor)
	}
	if khz := config.GetBandwidth(); khz >= 7 && khz <= 1625 {
		modem.Bandwidth = cmp.Or(codedBandwidths[khz], float64(khz))
	}
	return modem
}
