package dispatch

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// A Radio is what is known of one of the gateway's own radios.
type Radio struct {
	Name     string     `json:"name"`
	Up       bool       `json:"up"`
	UpSince  event.Tick `json:"up_since_ns,omitempty"`
	Mute     bool       `json:"mute,omitempty"`
	Self     hal.NodeID `json:"self,omitempty"`
	Firmware string     `json:"firmware,omitempty"`
	Region   string     `json:"region,omitempty"`
	Preset   string     `json:"preset,omitempty"`

	Modem     lora.Modem    `json:"modem,omitzero"`
	HopLimit  int           `json:"hop_limit,omitempty"`
	Channels  []hal.Channel `json:"channels,omitempty"`
	Contested bool          `json:"contested,omitempty"`
	// Load is the radio's last report of the channel, at LoadAt.
	Load   hal.Load   `json:"load,omitzero"`
	LoadAt event.Tick `json:"load_at_ns,omitempty"`

	SurveyedAt event.Tick `json:"surveyed_at_ns,omitempty"`
	// As of its last packet or report, its duty cycle is down to the reserve, or too low for most pages.
	OnReserve bool `json:"on_reserve,omitempty"`
	Spent     bool `json:"spent,omitempty"`
}

func radioAlarm(name string) string { return "radio:" + name }

func (s *step) resetRadios(names []string) {
	for _, radio := range slices.Collect(s.radios.all()) {
		s.radios.delete(radio.Name)
		s.clearAlarm(radioAlarm(radio.Name))
	}
	for _, name := range names {
		s.radios.put(name, &Radio{Name: name})
	}
}

func (s *step) connected(c *hal.Connected) {
	preset, _ := lora.Preset(c.Preset, c.Region)
	s.radios.put(s.radio, &Radio{
		Modem: cmp.Or(c.Modem, preset), HopLimit: c.HopLimit, Channels: c.Channels, Contested: c.Contested,
		Name: s.radio, Up: true, UpSince: s.now, Mute: c.Mute, Self: c.Self,
		Firmware: c.Firmware, Region: c.Region, Preset: c.Preset,
	})
	s.weighDuty(s.radios.get(s.radio))
	if c.Mute {
		s.raiseAlarm(radioAlarm(s.radio), fmt.Sprintf("Radio %s cannot transmit. Set its region and turn transmission on.", s.radio), 0)
	} else {
		s.clearAlarm(radioAlarm(s.radio))
	}
	for _, known := range c.Nodes {
		if !s.isStranger(known.Node) {
			continue
		}
		node := s.node(known.Node)
		s.learn(node, &known.NodeInfo)
		if known.Fix != nil {
			s.locate(node, *known.Fix)
		}
	}
	s.restoreResponderKeys(s.radio)
	s.slotsAdopt()
}

func (s *step) loaded(load *hal.Load) {
	if radio := s.radios.edit(s.radio); radio != nil {
		radio.Load, radio.LoadAt = *load, s.now
		s.weighDuty(radio)
		s.survey(radio)
	}
}

func (s *step) disconnected(d *hal.Disconnected) {
	if radio := s.radios.edit(s.radio); radio != nil {
		radio.Up = false
	}
	s.raiseAlarm(radioAlarm(s.radio), fmt.Sprintf("Radio %s is down: %s", s.radio, d.Cause), 0)
}

// isStranger reports whether id is a node other than the gateway. With two
// radios, each hears what the other sends.
func (s *step) isStranger(id hal.NodeID) bool {
	for radio := range s.radios.all() {
		if radio.Self == id {
			return false
		}
	}
	return id.IsNode()
}
