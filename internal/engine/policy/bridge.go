package policy

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// A Bridge is a link to the outside world.
type Bridge struct {
	Rule
	Type string
	// Settings is the type's own. Equal blocks must give deeply equal values,
	// or the link is restarted whenever a policy is applied.
	Settings any

	Send   []feed.Topic
	Share  []Detail
	Outbox Outbox

	kinds    []Kind
	within   []*Fence
	severity int
}

// A Detail is something that a link may be let in on.
type Detail string

// The details.
const (
	SharePosition    Detail = "position"
	ShareWords       Detail = "words"
	ShareCaller      Detail = "caller"
	ShareCrews       Detail = "crews"
	ShareNames       Detail = "names"
	ShareTranscripts Detail = "transcripts"
)

// Outbox bounds a link's queue and paces its tries. Its fields are explained in
// policies/defaults/bridges.hcl.
type Outbox struct {
	Keep         int
	KeepFor      time.Duration
	Timeout      time.Duration
	RetryAfter   time.Duration
	RetryAtMost  time.Duration
	AlarmAfter   time.Duration
	StatusEvery  time.Duration
	RefreshEvery time.Duration // 0 for never
}

// bridgeTypes has, for each type, the function that reads its own settings. That
// comes before the common ones, so it may give Send and Outbox defaults of its own.
var bridgeTypes = map[string]func(*compiler, *body, *Bridge){
	"peers":   (*compiler).peersBridge,
	"webhook": (*compiler).webhookBridge,
	"mqtt":    (*compiler).mqttBridge,
	"sedap":   (*compiler).sedapBridge,
	"cap":     (*compiler).capBridge,
	"cot":     (*compiler).cotBridge,
}

const maxBridges = 16

// Sends reports whether the link carries a topic.
func (b *Bridge) Sends(topic feed.Topic) bool { return slices.Contains(b.Send, topic) }

// Shares reports whether a detail may leave the township on the link.
func (b *Bridge) Shares(detail Detail) bool { return slices.Contains(b.Share, detail) }

// Takes reports whether an incident goes on the link. One that may be within its fences does.
func (b *Bridge) Takes(kinds []Kind, severity int, at *Location) bool {
	wanted := func(k Kind) bool { return slices.Contains(b.kinds, k) }
	return severity >= b.severity &&
		(len(b.kinds) == 0 || slices.ContainsFunc(kinds, wanted)) &&
		(len(b.within) == 0 || slices.ContainsFunc(b.within, func(f *Fence) bool { return f.mayHold(at) }))
}

// SameAs reports whether two blocks differ at most in where they are written.
func (b *Bridge) SameAs(other *Bridge) bool {
	sameArea := func(f, g *Fence) bool { return f.Area.Fingerprint() == g.Area.Fingerprint() }
	mine, theirs := *b, *other
	mine.Source, mine.within = theirs.Source, nil
	theirs.within = nil
	return reflect.DeepEqual(mine, theirs) && slices.EqualFunc(b.within, other.within, sameArea)
}

// Bridge finds a link by name, or returns nil.
func (p *Policy) Bridge(name string) *Bridge {
	if i := slices.IndexFunc(p.Bridges, func(b *Bridge) bool { return b.Label == name }); i >= 0 {
		return p.Bridges[i]
	}
	return nil
}

// bridgeDefaults reads the bridges block, which each link starts from.
func (c *compiler) bridgeDefaults(b *body) {
	setList(b, "share", &c.bridgeBase.Share, sharedDetail)
	readOutbox(b, &c.bridgeBase.Outbox)
	c.protocols.read(b)
	c.capDefaults(b)
	set(b, "poll_every", &c.feedBase.PollEvery, pollInterval)
}

func (c *compiler) bridge(b *body) {
	link := c.newBridge(b.block.Labels[0], Rule{Label: b.identifier(), Source: b.source()})
	own := bridgeTypes[link.Type]
	if own == nil {
		b.errorAt(b.block.LabelRanges[0], fmt.Sprintf("There is no type of bridge %q", link.Type), suggest(link.Type, slices.Sorted(maps.Keys(bridgeTypes))))
		b.known = slices.Collect(maps.Keys(b.block.Body.Attributes))
		return
	}
	own(c, b, link)
	c.addBridge(b, link)
}

func (c *compiler) newBridge(linkType string, rule Rule) *Bridge {
	link := c.bridgeBase
	link.Type, link.Rule, link.Send = linkType, rule, []feed.Topic{feed.Incidents}
	return &link
}

var (
	sharedDetail = fromText(oneOf("detail", SharePosition, ShareWords, ShareCaller, ShareCrews, ShareNames, ShareTranscripts))
	sentTopic    = fromText(oneOf("topic", feed.Incidents, feed.Responders, feed.Nodes, feed.Fences, feed.Threats, feed.Statuses))
)

// addBridge reads the settings that all links have.
func (c *compiler) addBridge(b *body, link *Bridge) {
	setList(b, "send", &link.Send, sentTopic)
	setList(b, "share", &link.Share, sharedDetail)
	setList(b, "on", &link.kinds, fromText(c.kind))
	b.requireItems("on", "Leave it out to send every kind, or write send = [] to send nothing.")
	setList(b, "within", &link.within, c.fenceReference)
	b.requireItems("within", "Leave it out to send incidents wherever they are.")
	set(b, "min_severity", &link.severity, count(1, HighestSeverity))
	readOutbox(b, &link.Outbox)

	if other := c.policy.Bridge(link.Label); other != nil {
		b.errorAt(b.header(), fmt.Sprintf("There are two links named %q", link.Label), fmt.Sprintf("The other is at %s. Rename one.", other.Source))
	}
	if c.policy.Bridges = append(c.policy.Bridges, link); len(c.policy.Bridges) == maxBridges+1 {
		b.errorAt(b.header(), fmt.Sprintf("There are more than %d links", maxBridges), "Each is written to the disk with every call. Remove those that you do not use.")
	}
}

func readOutbox(b *body, o *Outbox) {
	set(b, "keep", &o.Keep, count(10, 100_000))
	set(b, "keep_for", &o.KeepFor, durationFrom(time.Minute, 90*24*time.Hour))
	set(b, "timeout", &o.Timeout, durationFrom(100*time.Millisecond, 10*time.Minute))
	set(b, "retry_after", &o.RetryAfter, durationFrom(10*time.Millisecond, time.Hour))
	set(b, "retry_at_most", &o.RetryAtMost, durationFrom(10*time.Millisecond, time.Hour))
	set(b, "alarm_after", &o.AlarmAfter, duration(30*24*time.Hour))
	set(b, "status_every", &o.StatusEvery, duration(24*time.Hour))
	set(b, "refresh_every", &o.RefreshEvery, durationFrom(0, 24*time.Hour))
}

// linkSecret reads a block like `password { env = "NAME" }`. The result is zero if there is none.
func linkSecret(b *body, name string) (s Secret) {
	b.each(name, false, func(b *body) {
		set(b, "file", &s.File, text)
		set(b, "env", &s.Env, text)
		if (s.File == "") == (s.Env == "") {
			b.errorAt(b.header(), fmt.Sprintf("A %s needs either file or env", name), `Say where the gateway finds it, like file = "secrets/county". Never write it here.`)
		}
	})
	return s
}

// linkURL parses an address with one of some schemes.
func linkURL(schemes ...string) func(string) (string, error) {
	return func(s string) (string, error) {
		u, err := url.Parse(strings.TrimSpace(s))
		switch {
		case err != nil || !slices.Contains(schemes, u.Scheme) || u.Hostname() == "":
			return "", fmt.Errorf("it must be an address that begins with %s://", strings.Join(schemes, ":// or "))
		case !isPort(cmp.Or(u.Port(), "1")):
			return "", errors.New("its port must be from 1 to 65535")
		case u.User != nil:
			return "", errors.New("a policy is stored and shown, so its addresses cannot hold a user or a password")
		}
		return u.String(), nil
	}
}

func isPort(s string) bool {
	port, err := strconv.ParseUint(s, 10, 16)
	return err == nil && port > 0
}
