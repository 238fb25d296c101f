package policy

import (
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// PluginLink is the Type of a link whose carrier is the plugin of the same name.
const PluginLink = "plugin"

// A Feed is the Settings of a plugin's link.
type Feed struct {
	PollEvery time.Duration
}

// bundledFeeds lists the bundled plugins that are fed without a feed block, and with what.
var bundledFeeds = map[string][]feed.Topic{
	"hydris": {feed.Incidents, feed.Responders, feed.Fences},
}

// pluginFeed makes a link for a plugin that is to be fed.
func (c *compiler) pluginFeed(b *body, p *Plugin) {
	link, settings := c.newBridge(PluginLink, p.Rule), c.feedBase
	send, bundled := bundledFeeds[p.Label]
	if bundled = bundled && !b.has("source"); bundled {
		link.Send = send
	}
	link.Settings = settings
	b.each("feed", false, func(b *body) {
		set(b, "poll_every", &settings.PollEvery, pollInterval)
		link.Settings = settings
		c.addBridge(b, link)
	})
	if bundled && c.policy.Bridge(p.Label) == nil {
		c.policy.Bridges = append(c.policy.Bridges, link)
	}
}

var pollInterval = durationFrom(100*time.Millisecond, 24*time.Hour)
