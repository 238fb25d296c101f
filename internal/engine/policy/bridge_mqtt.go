package policy

import (
	"errors"
	"maps"
	"strings"
	"time"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// MQTT is the Settings of a link that speaks SIMS's topics. Its fields are
// explained in policies/defaults/bridges.hcl.
type MQTT struct {
	Broker
	Fallback string // the address of a SIMS backend; "" for none

	Prefix         string
	TakeCalls      bool
	CallsPerMinute int
	CopiesFor      time.Duration
	Kinds          map[string]Kind // by SIMS's category
	Categories     map[string]string
}

func (c *compiler) mqttBridge(b *body, link *Bridge) {
	m := c.protocols.mqtt
	m.Broker = readBroker(b)
	set(b, "fallback_url", &m.Fallback, fromText(linkURL("http", "https")))
	m.read(b, fromText(c.kind))
	link.Settings = m
	link.Send = []feed.Topic{feed.Incidents, feed.Responders, feed.Nodes, feed.Statuses}
}

func (m *MQTT) read(b *body, kind func(hclsyntax.Expression) (Kind, error)) {
	set(b, "topic_prefix", &m.Prefix, fromText(topicPrefix))
	set(b, "take_calls", &m.TakeCalls, boolean)
	set(b, "calls_per_minute", &m.CallsPerMinute, count(1, 1000))
	set(b, "copies_for", &m.CopiesFor, duration(90*24*time.Hour))
	set(b, "kinds", &m.Kinds, addedTo(m.Kinds, `{ fire_incident = "fire" }, with kinds that the policy has`, kind))
	set(b, "categories", &m.Categories, addedTo(m.Categories, `{ fire = "fire_incident" }`, text))
}

// addedTo makes a parser of an object whose entries go on top of a base's.
func addedTo[T any](base map[string]T, example string, parse func(hclsyntax.Expression) (T, error)) func(hclsyntax.Expression) (map[string]T, error) {
	return func(e hclsyntax.Expression) (map[string]T, error) {
		added, err := object(e, example, parse)
		all := map[string]T{}
		maps.Copy(all, base)
		maps.Copy(all, added)
		return all, err
	}
}

func topicPrefix(s string) (string, error) {
	if s = strings.TrimSuffix(s, "/"); s == "" || len(s) > 200 || strings.ContainsAny(s, "+#$\x00") {
		return "", errors.New(`it must be a topic of at most 200 bytes without "+", "#" or "$", like "sims/mesh"`)
	}
	return s, nil
}
