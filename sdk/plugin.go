package sdk

import (
	"maps"
	"reflect"
	"slices"
	"time"
)

// A Handler answers one call. An error ends that call only, and the gateway
// goes on without its advice. A panic is a fault, which restarts the plugin.
type Handler[C any] func(h Host, config C, r Request) (Response, error)

// A Plugin is a set of handlers and the config that they share.
//
// C is a struct, or struct{} for no config. Its fields are the settings of the
// plugin's block, described by their tags:
//
//	URL string `json:"url" doc:"where the gauge is" required:"true"`
type Plugin[C any] struct {
	// Name is of lower-case letters, digits and "_". Name and Version are required.
	Name, Version, Description string
	Wants                      Wants

	// Defaults is the config before the policy's settings are decoded over it.
	Defaults C
	// Check, if set, may refuse a config. The operator reads its error.
	Check func(C) error

	// One handler for each [Hook]. The gateway calls only those that are set.
	Triage, Chat, Incident, Observation, Media, Timer, Trigger, Fuse, Feed Handler[C]
	// Commands are by name: one lower-case word, without the "!".
	Commands map[string]Handler[C]
	// Every is the interval of Timer: whole seconds, and at least 10.
	Every time.Duration
}

// Register makes p the plugin of this module. Call it once, from init: main is
// never run. Outside WebAssembly it does nothing.
func Register[C any](p Plugin[C]) { register(p) }

// Manifest returns what p says of itself to the gateway.
func (p Plugin[C]) Manifest() Manifest {
	m := Manifest{
		ABI:         ABI,
		Name:        p.Name,
		Version:     p.Version,
		Description: p.Description,
		Commands:    slices.Sorted(maps.Keys(p.Commands)),
		Config:      fieldsOf(reflect.TypeFor[C]()),
		Wants:       p.Wants,
	}
	for _, hook := range hooks {
		if p.handler(hook, "") != nil || hook == HookCommand && len(p.Commands) > 0 {
			m.Hooks = append(m.Hooks, hook)
		}
	}
	if p.Timer != nil {
		m.TimerSeconds = int(p.Every / time.Second)
	}
	return m
}

var hooks = [...]Hook{
	HookTriage, HookChat, HookCommand, HookIncident,
	HookObservation, HookMedia, HookTimer, HookTrigger, HookFuse, HookFeed,
}

// handler returns nil if p has none for the hook, or for the named command.
func (p Plugin[C]) handler(hook Hook, name string) Handler[C] {
	switch hook {
	case HookTriage:
		return p.Triage
	case HookChat:
		return p.Chat
	case HookCommand:
		return p.Commands[name]
	case HookIncident:
		return p.Incident
	case HookObservation:
		return p.Observation
	case HookMedia:
		return p.Media
	case HookTimer:
		return p.Timer
	case HookTrigger:
		return p.Trigger
	case HookFuse:
		return p.Fuse
	case HookFeed:
		return p.Feed
	}
	return nil
}
