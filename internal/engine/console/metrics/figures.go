package metrics

import (
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// A sink takes one scrape's figures.
type sink chan<- prometheus.Metric

func (s sink) put(kind prometheus.ValueType, name, help string, value float64, labels prometheus.Labels) {
	for label, text := range labels {
		labels[label] = strings.ToValidUTF8(text, "?") // a device's path may be any bytes
	}
	s <- prometheus.MustNewConstMetric(prometheus.NewDesc("tocsin_"+name, help, nil, labels), kind, value)
}

func (s sink) gauge(name, help string, value int, labels prometheus.Labels) {
	s.put(prometheus.GaugeValue, name, help, float64(value), labels)
}

func (s sink) flag(name, help string, holds bool, labels prometheus.Labels) {
	value := 0
	if holds {
		value = 1
	}
	s.gauge(name, help, value, labels)
}

func (s sink) status(status report.Status) {
	s.flag("ok", "Whether the gateway runs, can transmit and can save.", status.OK, nil)
	s.gauge("policy_info", "The live revision.", 1, prometheus.Labels{"revision": status.Revision})
	s.gauge("queued_texts", "Texts that wait for airtime.", status.Queue, nil)
	s.gauge("open_menus", "Callers who have a question to answer.", status.OpenMenus, nil)
	s.gauge("nodes", "Radios that the gateway knows.", status.Nodes, nil)
	s.gauge("restricted_nodes", "Radios that are locked out.", status.Restricted, nil)
	s.gauge("responders", "Responders in the policy.", status.Responders, nil)
	s.gauge("alarms", "Alarms that stand.", len(status.Alarms), nil)
	s.put(prometheus.CounterValue, "log_lines_total", "Lines of the log that are on the disk.", float64(status.Audit.Seq), nil)
	for _, radio := range status.Radios {
		s.flag("radio_up", "Whether a radio is connected and may transmit.", radio.Connected && !radio.Mute, prometheus.Labels{"radio": radio.Name})
	}
	for _, plugin := range status.Plugins {
		s.flag("plugin_up", "Whether a plugin is running.", plugin.Condition == "running", prometheus.Labels{"plugin": plugin.Label})
	}
	for _, link := range status.Bridges {
		s.bridge(link)
	}
}

func (s sink) bridge(link report.Bridge) {
	labels := prometheus.Labels{"link": link.Name, "type": link.Type}
	s.flag("bridge_down", "Whether a link's other end cannot be reached.", link.State == report.BridgeDown, labels)
	s.gauge("bridge_waiting", "Notices in a link's outbox.", link.Waiting, labels)
	s.gauge("bridge_oldest_seconds", "How long the oldest of them has waited.", link.OldestSeconds, labels)
	s.put(prometheus.CounterValue, "bridge_delivered_total", "Notices that a link has delivered.", float64(link.Delivered), labels)
	s.put(prometheus.CounterValue, "bridge_failures_total", "Tries that have failed.", float64(link.Failures), labels)
	s.put(prometheus.CounterValue, "bridge_dropped_total", "Notices that were given up.", float64(link.Dropped), labels)
}

// incidents gives every status and state, so that an alert can tell zero from absent.
func (s sink) incidents(open []report.Incident) {
	byStatus := map[string]int{"waiting": 0, "accepted": 0, "enroute": 0, "onscene": 0}
	pages := map[string]int{"queued": 0, "sent": 0, "relayed": 0, "delivered": 0, "accepted": 0}
	oldest := 0
	for _, incident := range open {
		byStatus[incident.Status]++
		for _, page := range incident.Pages {
			pages[page.State]++
		}
		if incident.Status == "waiting" {
			oldest = max(oldest, incident.Seconds)
		}
	}
	for status, n := range byStatus {
		s.gauge("open_incidents", "Open incidents.", n, prometheus.Labels{"status": status})
	}
	for state, n := range pages {
		s.gauge("open_pages", "The pages of open incidents.", n, prometheus.Labels{"state": state})
	}
	s.gauge("oldest_waiting_seconds", "The age of the oldest incident that waits to be accepted.", oldest, nil)
}
