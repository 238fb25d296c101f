package policy

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// A Plugin is a module, with what the township grants it.
type Plugin struct {
	Rule
	Module       []byte // nil for one that is bundled with Tocsin
	Allow        []sdk.Action
	TextsPerHour int
	Sandbox      Sandbox
}

// A Sandbox is all that the host needs to know of a plugin besides its code.
// Limits that are zero are the host's own.
type Sandbox struct {
	SHA256     string
	Config     json.RawMessage
	Origins    []string
	Secrets    []Secret
	StoreBytes int
	// Town and Zone are told to the timer. Zone is a name, so that equal
	// sandboxes compare equal.
	Town, Zone string

	Memory, Output, Queue, HTTPBytes int
	Time                             time.Duration
}

// A Secret says where the host finds a header for requests to an origin. The
// value itself is never part of a policy.
type Secret struct {
	Origin, Header, Prefix, File, Env string
}

// Bundled lists the plugins that need no source, with what each may do unless
// its block says otherwise.
var Bundled = map[string][]sdk.Action{
	"triage":     {sdk.ActionReply, sdk.ActionFacts, sdk.ActionSeverity, sdk.ActionSuggest, sdk.ActionMenu, sdk.ActionAlert},
	"shelter":    {sdk.ActionReply},
	"image":      {},
	"transcribe": {sdk.ActionFacts},
	"fusion":     {sdk.ActionObservations, sdk.ActionThreats},
	"hydris":     {sdk.ActionObservations},
}

// bundledLimits are for those that the host's own limits do not suit. The times
// allow for a slow board.
var bundledLimits = map[string]Sandbox{
	"image":      {Time: 2 * time.Minute, Output: 1 << 20},
	"transcribe": {Time: time.Minute, HTTPBytes: 4 << 20}, // two minutes of sound
	"fusion":     {Time: 20 * time.Second, Output: 256 << 10},
	"hydris":     {Time: 30 * time.Second, Output: 256 << 10, HTTPBytes: 4 << 20, StoreBytes: 1 << 20},
}

var actions = []sdk.Action{
	sdk.ActionReply, sdk.ActionFacts, sdk.ActionSeverity, sdk.ActionSuggest, sdk.ActionMenu,
	sdk.ActionSend, sdk.ActionAlert, sdk.ActionObservations, sdk.ActionThreats,
}

const maxPlugins = 16

// Plugin finds a plugin by label, or returns nil.
func (p *Policy) Plugin(label string) *Plugin {
	if i := slices.IndexFunc(p.Plugins, func(plugin *Plugin) bool { return plugin.Label == label }); i >= 0 {
		return p.Plugins[i]
	}
	return nil
}

// Allows reports whether the plugin may propose an action.
func (p *Plugin) Allows(action sdk.Action) bool { return slices.Contains(p.Allow, action) }

// Ungranted lists what a plugin's manifest counts on and will not get.
func (p *Policy) Ungranted(plugin *Plugin, m sdk.Manifest) (missing []string) {
	for _, action := range m.Wants.Actions {
		if !plugin.Allows(action) {
			missing = append(missing, fmt.Sprintf("%q, which is not in allow", action))
		}
	}
	if m.Wants.HTTP && len(plugin.Sandbox.Origins) == 0 {
		missing = append(missing, "HTTP, as there is no allow_http")
	}
	if m.Wants.Store && plugin.Sandbox.StoreBytes == 0 {
		missing = append(missing, `a store, as there is no line like store = "1MB"`)
	}
	for _, name := range m.Commands {
		if own, _ := p.Command(radiotext.Words(name), true); own != nil {
			missing = append(missing, fmt.Sprintf("!%s, which is taken by command %q", name, own.label))
		}
	}
	return missing
}

// Address resolves the To of a plugin's text. A role is those on duty.
func (p *Policy) Address(to string, about Call) []hal.NodeID {
	switch group, name, _ := strings.Cut(to, "."); {
	case group == "responder" && p.byLabel[name] != nil:
		return []hal.NodeID{p.byLabel[name].Node}
	case group == "role":
		return p.Recipients(&Action{targets: []target{{members: p.roles[name], byDuty: true}}}, about)
	}
	if id, err := hal.ParseNodeID(to); err == nil {
		return []hal.NodeID{id}
	}
	return nil
}

func (c *compiler) plugin(b *body) {
	p := &Plugin{Rule: Rule{Label: b.identifier(), Source: b.source()}, TextsPerHour: 60}
	c.readModule(b, p)
	setList(b, "allow", &p.Allow, fromText(oneOf("action", actions...)))
	set(b, "texts_per_hour", &p.TextsPerHour, count(1, 1440))

	box := &p.Sandbox
	box.Town, box.Zone = c.policy.Town.Name, c.policy.Town.Zone.String()
	box.Config = json.RawMessage("{}")
	set(b, "config", &box.Config, configJSON)
	setList(b, "allow_http", &box.Origins, fromText(origin))
	set(b, "store", &box.StoreBytes, size(1<<10, 64<<20))
	b.each("secret", false, func(b *body) { box.Secrets = append(box.Secrets, readSecret(b, box.Origins)) })
	b.each("limits", false, func(b *body) {
		set(b, "memory", &box.Memory, size(1<<20, 1<<30))
		set(b, "time", &box.Time, durationFrom(10*time.Millisecond, time.Hour))
		set(b, "output", &box.Output, size(1<<10, 1<<20))
		set(b, "http", &box.HTTPBytes, size(1<<10, 16<<20))
		set(b, "queue", &box.Queue, count(1, 1000))
	})
	c.pluginFeed(b, p)
	if c.policy.Plugins = append(c.policy.Plugins, p); len(c.policy.Plugins) == maxPlugins+1 {
		b.errorAt(b.header(), fmt.Sprintf("There are more than %d plugins", maxPlugins), "Each takes memory of its own. Remove those that you do not use.")
	}
}

func (c *compiler) readModule(b *body, p *Plugin) {
	if !b.has("source") {
		b.known = append(b.known, "source")
		p.Sandbox = bundledLimits[p.Label]
		if p.Allow = Bundled[p.Label]; p.Allow == nil {
			b.errorAt(b.header(), fmt.Sprintf("No plugin %q is bundled with Tocsin", p.Label),
				suggest(p.Label, slices.Collect(maps.Keys(Bundled)))+" For one of your own, use `tocsin plugin install FILE`.")
		}
		return
	}
	set(b, "source", &p.Module, fromText(func(name string) ([]byte, error) { return c.asset(assetName(name)) }))
	set(b, "sha256", &p.Sandbox.SHA256, text)
	p.Sandbox.SHA256 = strings.ToLower(strings.TrimSpace(p.Sandbox.SHA256))
	if p.Module == nil {
		return
	}
	actual := fmt.Sprintf("%x", sha256.Sum256(p.Module))
	if b.require("sha256", fmt.Sprintf("%q", actual)); b.has("sha256") && p.Sandbox.SHA256 != actual {
		b.errorAt(b.attr("sha256").Range(), "The module is not the one that this block pins",
			fmt.Sprintf("Its SHA-256 is %s. If you meant to change it, use `tocsin plugin install`.", actual))
	}
}

func origin(s string) (string, error) {
	u, err := url.Parse(strings.ToLower(strings.TrimSpace(s)))
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Hostname() == "" || strings.Contains(u.Host, "*") {
		return "", fmt.Errorf(`%q is not an origin like "http://127.0.0.1:11434"`, s)
	}
	bare := u.Scheme + "://" + u.Host
	if u.User != nil || strings.Trim(u.Path, "/") != "" || u.RawQuery != "" || u.Fragment != "" {
		return "", fmt.Errorf("a grant covers a whole origin, so write just %q", bare)
	}
	if u.Port() == "" {
		bare = strings.TrimSuffix(bare, ":") + map[string]string{"http": ":80", "https": ":443"}[u.Scheme]
	}
	return bare, nil
}

var headerName = regexp.MustCompile(`^[A-Za-z0-9-]+$`)

func readSecret(b *body, origins []string) Secret {
	s := Secret{Header: "Authorization"}
	if len(origins) == 1 {
		s.Origin = origins[0]
	}
	set(b, "origin", &s.Origin, fromText(origin))
	set(b, "header", &s.Header, text)
	if strings.EqualFold(s.Header, "Authorization") {
		s.Prefix = "Bearer "
	}
	set(b, "prefix", &s.Prefix, text)
	set(b, "file", &s.File, text)
	set(b, "env", &s.Env, text)
	switch {
	case (s.File == "") == (s.Env == ""):
		b.errorAt(b.header(), "A secret needs either file or env", `Say where the gateway finds it, like env = "MODEL_KEY". Never write the secret here.`)
	case !slices.Contains(origins, s.Origin):
		b.errorAt(b.header(), "This secret is for no origin in allow_http", `Add a line like: origin = "https://models.example"`)
	case !headerName.MatchString(s.Header):
		b.errorAt(b.header(), fmt.Sprintf("%q is not the name of a header", s.Header), `Write it like header = "X-API-Key".`)
	}
	return s
}

func configJSON(e hclsyntax.Expression) (json.RawMessage, error) {
	values, err := object(e, `{ name = "value", count = 3, list = ["a", "b"] }`, anyValue)
	if err != nil {
		return nil, err
	}
	return json.Marshal(values)
}

func anyValue(e hclsyntax.Expression) (any, error) {
	switch e := e.(type) {
	case *hclsyntax.ObjectConsExpr:
		return configJSON(e)
	case *hclsyntax.TupleConsExpr:
		list := make([]any, len(e.Exprs))
		var errs error
		for i, item := range e.Exprs {
			value, err := anyValue(item)
			list[i], errs = value, errors.Join(errs, err)
		}
		return list, errs
	}
	if n, err := number(e); err == nil {
		return n, nil
	}
	if flag, err := boolean(e); err == nil {
		return flag, nil
	}
	return text(e)
}

func (c *compiler) pluginReference(e hclsyntax.Expression) (string, error) {
	var labels []string
	for _, p := range c.policy.Plugins {
		labels = append(labels, p.Label)
	}
	return labelOf("plugin", labels)(e)
}
