package policy

import (
	"errors"
	"regexp"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// SEDAP is the Settings of a link that speaks SEDAP-Express. Its fields are
// explained in policies/defaults/bridges.hcl.
type SEDAP struct {
	URL    string
	Sender string // "" for one made from the gateway's id
	CAFile string // in place of the system's roots; "" for those

	Version        string
	Classification string // one letter
	refreshEvery   time.Duration
}

// The versions of SEDAP-Express.
const (
	SEDAP10 = "1.0"
	SEDAP15 = "1.5"
)

func (c *compiler) sedapBridge(b *body, link *Bridge) {
	s := c.protocols.sedap
	b.require("url", `"tcp://192.168.1.20:50000"`)
	set(b, "url", &s.URL, fromText(linkURL("tcp", "http", "https")))
	set(b, "sender", &s.Sender, fromText(sedapSender))
	s.CAFile = readCAFile(b, s.URL)
	s.readFormat(b)
	link.Settings, link.Outbox.RefreshEvery = s, s.refreshEvery
	link.Send = []feed.Topic{feed.Incidents, feed.Statuses}
}

func (s *SEDAP) read(b *body) {
	s.readFormat(b)
	set(b, "refresh_every", &s.refreshEvery, durationFrom(0, 24*time.Hour))
}

func (s *SEDAP) readFormat(b *body) {
	set(b, "version", &s.Version, fromText(sedapVersion))
	set(b, "classification", &s.Classification, fromText(sedapClassification))
}

func sedapVersion(s string) (string, error) {
	if strings.HasPrefix(s, SEDAP15+".") {
		return SEDAP15, nil
	}
	return oneOf("version", SEDAP10, SEDAP15)(s)
}

func sedapClassification(s string) (string, error) {
	word, err := oneOf("classification", "public", "unclassified", "restricted", "confidential", "secret", "top secret")(s)
	if err != nil {
		return "", err
	}
	return strings.ToUpper(word[:1]), nil
}

var plainSender = regexp.MustCompile(`^[\w.-]{1,64}$`)

func sedapSender(s string) (string, error) {
	if !plainSender.MatchString(s) {
		return "", errors.New(`it must be 1 to 64 letters, digits, "_", "-" or ".", like "GW1"`)
	}
	return s, nil
}
