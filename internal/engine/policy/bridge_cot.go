package policy

import (
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// CoT is the Settings of a link that speaks Cursor-on-Target.
type CoT struct {
	URL string
	Certificates
	StaleAfter time.Duration
}

// sendsPerStale lets one repeat of an event be lost before it goes stale.
const sendsPerStale = 3

func (c *compiler) cotBridge(b *body, link *Bridge) {
	cot := c.protocols.cot
	b.require("url", `"tls://tak.county.example:8089"`)
	set(b, "url", &cot.URL, fromText(linkURL("tcp", "tls", "udp")))
	cot.Certificates = readCertificates(b, cot.URL, "tls")
	cot.read(b)
	link.Settings, link.Outbox.RefreshEvery = cot, cot.StaleAfter/sendsPerStale
	link.Send = []feed.Topic{feed.Incidents, feed.Responders}
}

func (c *CoT) read(b *body) {
	set(b, "stale_after", &c.StaleAfter, durationFrom(3*time.Second, 24*time.Hour))
}
