package dispatch

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

func (s *step) battery(b *hal.Battery) {
	if node := s.hear(b.Header); node != nil {
		s.weighBattery(node, b.Percent)
	}
}

func (s *step) weighBattery(node *Node, percent int) {
	node.Battery = &percent
	s.eachWatch(node, func(t *policy.Trigger, w *Watch) { s.weigh(node, t, w, float64(percent)) }, policy.OnBattery)
}

func (s *step) sensors(in *hal.Sensors) {
	if node := s.hear(in.Header); node != nil {
		s.weighReadings(node, in.Values)
	}
}

func (s *step) weighReadings(node *Node, values map[string]float64) {
	s.eachWatch(node, func(t *policy.Trigger, w *Watch) {
		if value, ok := values[t.Metric]; ok {
			s.weigh(node, t, w, value)
		}
	}, policy.OnSensor)
	s.callAll(event.PluginCall{Hook: sdk.HookObservation, Node: node.ID, Readings: values})
}

// weigh fires once as a reading passes the threshold, and not again until one
// has come well back.
func (s *step) weigh(node *Node, t *policy.Trigger, w *Watch, value float64) {
	var excess float64
	if t.Above != nil {
		excess = value - *t.Above
	} else {
		excess = *t.Below - value
	}
	switch {
	case excess <= -t.Reset:
		w.Tripped = false
	case excess > 0 && !w.Tripped:
		w.Tripped = s.fire(node, t, w, occasion{value: &value})
	}
}

func (s *step) detection(d *hal.Detection) {
	node := s.hear(d.Header)
	text := radiotext.Clean(radiotext.Cut(d.Text, maxTextBytes))
	if node != nil && firstSight(&node.Seen, d.ID, text) {
		s.eachWatch(node, func(t *policy.Trigger, w *Watch) { s.fire(node, t, w, occasion{text: text}) }, policy.OnDetection)
		s.callAll(event.PluginCall{Hook: sdk.HookObservation, Node: node.ID, Text: text})
	}
}
