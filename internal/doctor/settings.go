package doctor

import (
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	// inTheApp leads each remedy that changes a radio, since the app is a second client.
	inTheApp   = "With the gateway stopped, use the Meshtastic app to"
	noChannels = "The radio did not tell its channels"
)

func checkRegion(r report.Radio) []Finding {
	var f Finding
	switch {
	case r.Region == "":
		f = Region.skip("The radio did not tell its LoRa settings")
	case r.Region == "UNSET":
		f = Region.fault("The radio's region is unset, so it cannot transmit").mend("%s set its LoRa region (lora.region) to that of the other radios", inTheApp)
	case r.Mute:
		f = Region.fault("The radio's transmitter is switched off").mend("%s enable transmission (lora.tx_enabled)", inTheApp)
	default:
		f = Region.ok("The region is %s, and the transmitter is on", r.Region)
	}
	return []Finding{f}
}

func toldChannels(r report.Radio) bool {
	return slices.ContainsFunc(r.Channels, func(c hal.Channel) bool { return c.Primary })
}

func channelName(c hal.Channel) string {
	if c.Name == "" {
		return fmt.Sprintf("Channel %d", c.Index)
	}
	return fmt.Sprintf("Channel %d (%q)", c.Index, c.Name)
}

func checkChannels(r report.Radio) (findings []Finding) {
	for _, c := range r.Channels {
		var flaw string
		switch c.Secrecy {
		case hal.Private:
			continue
		case hal.Public:
			flaw = "has the public default key"
		case hal.Unencrypted:
			flaw = "is not encrypted"
		}
		findings = append(findings, Channel.warn("%s %s, so anyone in range can read it and forge positions and calls on it", channelName(c), flaw).
			mend("%s give it a random key, and share its QR code with the township. A radio without that key will no longer reach the gateway on it", inTheApp))
	}
	if !toldChannels(r) {
		return append(findings, Channel.skip(noChannels))
	}
	return orElse(findings, Channel.ok("Every channel has a private key"))
}

const sharpen = "set the channel's position precision to 32 bits (precise location). That takes a private channel, on every radio"

// checkPrecision weighs the channel on which a radio with the same channels would
// send its position: the first that shares any.
func (e *exam) checkPrecision(r report.Radio) []Finding {
	told := toldChannels(r)
	i := slices.IndexFunc(r.Channels, func(c hal.Channel) bool { return c.Uncertainty > 0 })
	var f Finding
	switch {
	case !told:
		f = Positions.skip(noChannels)
	case e.policy == nil:
		f = Positions.skip(noPolicy)
	case i < 0:
		f = Positions.warn("No channel shares positions, so a radio that copies these channels never says where it is").mend("%s %s", inTheApp, sharpen)
	case geo.Meters(r.Channels[i].Uncertainty) > e.policy.Position.GoodWithin:
		f = Positions.warn("%s blurs positions to ±%s, and the policy wants them within %s",
			channelName(r.Channels[i]), geo.Meters(r.Channels[i].Uncertainty), e.policy.Position.GoodWithin).mend("%s %s", inTheApp, sharpen)
	default:
		f = Positions.ok("%s shares positions to ±%s", channelName(r.Channels[i]), geo.Meters(r.Channels[i].Uncertainty))
	}
	return []Finding{f}
}

// checkFixes weighs what the other radios really send, since each has a setting of its own.
func (e *exam) checkFixes() []Finding {
	if e.policy == nil {
		return nil // checkPrecision has said so
	}
	var placed, blurred int
	var worst geo.Meters
	for _, n := range e.nodes() {
		if n.Position == nil || n.Position.Uncertainty == nil || e.isStale(n) {
			continue
		}
		placed++
		if uncertainty := geo.Meters(*n.Position.Uncertainty); uncertainty > e.policy.Position.GoodWithin {
			blurred, worst = blurred+1, max(worst, uncertainty)
		}
	}
	f := Positions.ok("Every known position (%d) is within %s", placed, e.policy.Position.GoodWithin)
	switch {
	case placed == 0:
		f = Positions.skip("No other radio has given a position of known accuracy")
	case blurred > 0:
		f = Positions.warn("Positions are blurred on %d of the %d radios that gave one, by up to ±%s", blurred, placed, worst).
			mend("`tocsin nodes` lists them. On each, %s", sharpen)
	}
	return []Finding{f}
}
