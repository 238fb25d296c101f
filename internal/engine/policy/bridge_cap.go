package policy

import (
	"errors"
	"regexp"
	"strings"
	"time"
)

// CAP is the Settings of a link that polls for alerts, posts incidents, or both.
type CAP struct {
	Poll      string // "" for none
	PollEvery time.Duration

	URL         string // where incidents are posted; "" for nowhere
	Token       Secret // sent to URL, and never to Poll
	Sender      string // "" for one made from the gateway's id
	Restriction string
	Status      string

	CAFile string // in place of the system's roots; "" for those
}

var senderSyntax = regexp.MustCompile(`^[A-Za-z0-9@._:/-]{1,128}$`)

var capSender = fromText(func(s string) (string, error) {
	if !senderSyntax.MatchString(s) {
		return "", errors.New(`it must be like "dispatch@town.example", with no space or comma`)
	}
	return s, nil
})

// capStatus gives a status as CAP spells it.
var capStatus = fromText(func(s string) (string, error) {
	name, err := oneOf("status", "actual", "exercise", "test")(s)
	if err != nil {
		return "", err
	}
	return strings.ToUpper(name[:1]) + name[1:], nil
})

var capPollInterval = durationFrom(time.Second, 24*time.Hour)

// readCAP reads the settings that a link takes from the bridges block unless it has its own.
func readCAP(b *body, settings *CAP) {
	set(b, "poll_every", &settings.PollEvery, capPollInterval)
	set(b, "sender", &settings.Sender, capSender)
	set(b, "restriction", &settings.Restriction, text)
	set(b, "status", &settings.Status, capStatus)
}

// capDefaults reads the cap block within the bridges block.
func (c *compiler) capDefaults(b *body) {
	var settings CAP
	if below := c.policy.plainCAP; below != nil {
		settings = below.Settings.(CAP)
	}
	b.each("cap", false, func(b *body) { readCAP(b, &settings) })
	c.policy.plainCAP = c.newBridge("cap", Rule{})
	c.policy.plainCAP.Settings = settings
}

// CAPLink finds a link of type cap, or returns nil. For "" it gives one that has
// only the settings of the bridges block.
func (p *Policy) CAPLink(name string) *Bridge {
	if name == "" {
		return p.plainCAP
	}
	if link := p.Bridge(name); link != nil && link.Type == "cap" {
		return link
	}
	return nil
}

func (c *compiler) capBridge(b *body, link *Bridge) {
	settings := c.policy.plainCAP.Settings.(CAP)
	readCAP(b, &settings)
	set(b, "poll", &settings.Poll, fromText(linkURL("https", "http")))
	set(b, "url", &settings.URL, fromText(linkURL("https", "http")))
	settings.CAFile = readCAFile(b, settings.Poll, settings.URL)
	settings.Token = linkSecret(b, "token")
	if !b.has("poll") && !b.has("url") {
		b.errorAt(b.header(), `A cap link needs "poll", "url" or both`, `poll is where alerts come from, like "https://alerts.example/active.atom", and url is where incidents go.`)
	}
	if settings.URL == "" {
		link.Send = nil
	}
	link.Settings = settings
}
