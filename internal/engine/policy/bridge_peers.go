package policy

import "fmt"

// PeerLink is the Settings of the link to other gateways.
type PeerLink struct {
	Broker
	Prefix          string
	Keys            map[string]PeerKey // by the peer's label
	RefusalsPerHour int
}

func (c *compiler) peersBridge(b *body, link *Bridge) {
	settings := PeerLink{Broker: readBroker(b), Prefix: "tocsin/peers", Keys: map[string]PeerKey{}, RefusalsPerHour: c.policy.Peering.RefusalsPerHour}
	set(b, "topic_prefix", &settings.Prefix, fromText(topicPrefix))
	for _, p := range c.policy.Peers {
		settings.Keys[p.Label] = p.Key
	}
	if other := c.policy.Peering.Link; other != nil {
		b.errorAt(b.header(), "There are two links to other gateways", fmt.Sprintf("The other is at %s. All peers meet on one broker, or on brokers that are bridged.", other.Source))
	}
	if b.has("send") {
		b.errorAt(b.header(), `A link to other gateways takes no "send"`, "Each peer's role says what it is sent.")
	}
	link.Settings, link.Send, c.policy.Peering.Link = settings, nil, link
}
