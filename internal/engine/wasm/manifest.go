package wasm

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/tocsin-mesh/tocsin/sdk"
)

const (
	maxManifestBytes = 64 << 10
	minTimerSeconds  = 10
	maxTimerSeconds  = 366 * 24 * 60 * 60
)

var (
	namePattern    = regexp.MustCompile(`^[a-z0-9_]{1,32}$`)
	versionPattern = regexp.MustCompile(`^[!-~]{1,64}$`)
	commandPattern = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]{0,31}$`)
	fieldPattern   = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_-]{0,63}$`)

	fieldTypes = []string{"string", "number", "bool", "list", "object"}
	hooks      = []sdk.Hook{
		sdk.HookTriage, sdk.HookChat, sdk.HookCommand, sdk.HookIncident,
		sdk.HookObservation, sdk.HookMedia, sdk.HookTimer, sdk.HookTrigger, sdk.HookFuse, sdk.HookFeed,
	}
	actions = []sdk.Action{
		sdk.ActionReply, sdk.ActionFacts, sdk.ActionSeverity, sdk.ActionSuggest,
		sdk.ActionMenu, sdk.ActionSend, sdk.ActionAlert, sdk.ActionObservations, sdk.ActionThreats,
	}
)

// parseManifest returns a manifest whose every string is safe to print.
func parseManifest(output []byte) (sdk.Manifest, error) {
	var m sdk.Manifest
	err := parseObject(output, &m)
	if err == nil && max(len(m.Hooks), len(m.Commands), len(m.Config), len(m.Wants.Actions)) > maxListEntries {
		err = fmt.Errorf("it has a list of over %d entries", maxListEntries)
	}
	if err == nil {
		err = errors.Join(checkIdentity(m), checkHooks(m), checkFields(m.Config))
	}
	if err != nil {
		return sdk.Manifest{}, fmt.Errorf("the plugin's author must correct its manifest: %w", err)
	}
	m.Description = clean(m.Description)
	for i := range m.Config {
		m.Config[i].Doc = clean(m.Config[i].Doc)
	}
	return m, nil
}

func checkIdentity(m sdk.Manifest) error {
	switch {
	case m.ABI != sdk.ABI:
		return fmt.Errorf("abi is %d, but %s returned %d", m.ABI, exportABI, sdk.ABI)
	case !namePattern.MatchString(m.Name):
		return fmt.Errorf("the name %.40q must be 1 to 32 lower-case letters, digits and _", m.Name)
	case !versionPattern.MatchString(m.Version):
		return fmt.Errorf("the version %.70q must be 1 to 64 ASCII characters with no space, like 1.0.0", m.Version)
	}
	return nil
}

func checkHooks(m sdk.Manifest) error {
	timed := slices.Contains(m.Hooks, sdk.HookTimer)
	switch {
	case len(m.Hooks) == 0:
		return errors.New("it has no hooks, so it would never be called")
	case slices.Contains(m.Hooks, sdk.HookCommand) != (len(m.Commands) > 0):
		return errors.New("it must have both the command hook and commands, or neither")
	case timed && (m.TimerSeconds < minTimerSeconds || m.TimerSeconds > maxTimerSeconds):
		return fmt.Errorf("the timer's interval is %d s; it must be from %d s to a year", m.TimerSeconds, minTimerSeconds)
	case !timed && m.TimerSeconds != 0:
		return errors.New("it has timer_seconds but no timer hook")
	}
	return errors.Join(
		checkList("hook", m.Hooks, oneOf(hooks), fmt.Sprint("one of ", hooks)),
		checkList("action", m.Wants.Actions, oneOf(actions), fmt.Sprint("one of ", actions)),
		checkList("command", m.Commands, commandPattern.MatchString, `one lower-case word of up to 32 bytes, without the "!"`),
	)
}

func checkFields(fields []sdk.Field) error {
	for _, f := range fields {
		if !slices.Contains(fieldTypes, f.Type) {
			return fmt.Errorf("the setting %.70q has the type %.20q; it must be one of %v", f.Name, f.Type, fieldTypes)
		}
	}
	return checkList("setting", fieldNames(fields), fieldPattern.MatchString, "an identifier of up to 64 bytes")
}

func fieldNames(fields []sdk.Field) []string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	return names
}

func checkList[T ~string](what string, list []T, valid func(T) bool, rule string) error {
	for i, entry := range list {
		if !valid(entry) {
			return fmt.Errorf("the %s %.70q must be %s", what, entry, rule)
		}
		if slices.Contains(list[:i], entry) {
			return fmt.Errorf("the %s %q is there twice", what, entry)
		}
	}
	return nil
}

func oneOf[T comparable](known []T) func(T) bool {
	return func(value T) bool { return slices.Contains(known, value) }
}
