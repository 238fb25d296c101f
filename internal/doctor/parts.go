package doctor

import (
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/field/voice"
)

func (e *exam) checkPlugins() (findings []Finding) {
	switch {
	case e.policy == nil:
		return []Finding{Plugins.skip(noPolicy)}
	case e.gateway.condition != running && len(e.policy.Plugins) > 0:
		return []Finding{Plugins.skip("%s. `tocsin plugin test` tries a plugin without it", e.gateway.whyNotRunning())}
	}
	for _, p := range e.gateway.status.Plugins {
		findings = append(findings, checkPlugin(p).about(p.Label))
	}
	return orElse(findings, Plugins.ok("The policy has no plugin"))
}

func checkPlugin(p report.Plugin) Finding {
	switch p.Condition {
	case event.PluginRunning:
		return Plugins.ok("Plugin %s is running", p.Label)
	case event.PluginStarting:
		return Plugins.skip("Plugin %s is still starting", p.Label)
	case event.PluginOff:
		return Plugins.fault("Plugin %s is off, and dispatch goes on without it: %s", p.Label, p.Detail).
			mend("Mend the cause, then run `tocsin policy apply`, which starts it again")
	}
	return Plugins.warn("Plugin %s failed and is being restarted: %s", p.Label, p.Detail).mend("If this repeats, try it with `tocsin plugin test %s`", p.Label)
}

func (e *exam) checkLinks() (findings []Finding) {
	switch {
	case e.policy == nil:
		return []Finding{Links.skip(noPolicy)}
	case e.gateway.condition != running && len(e.policy.Bridges) > 0:
		return []Finding{Links.skip("%s, and only it uses its links", e.gateway.whyNotRunning())}
	}
	for _, b := range e.gateway.status.Bridges {
		findings = append(findings, checkLink(b).about(b.Name))
	}
	return orElse(findings, Links.ok("The policy has no link to other systems"))
}

func checkLink(b report.Bridge) Finding {
	switch b.State {
	case report.BridgeUp:
		return Links.ok("Link %s (%s) is up", b.Name, b.Type)
	case report.BridgeDown:
		return Links.fault("Link %s (%s) has been down for %s: %s", b.Name, b.Type, spokenSeconds(b.DownSeconds), b.Detail).
			mend("Check the network, the other end, and the address and credentials in its block. What is waiting (%d) is sent when it is back", b.Waiting)
	}
	return Links.skip("Link %s (%s) has had nothing to send yet", b.Name, b.Type)
}

// checkVoice looks for the decoders where clips are expected: from field devices,
// or for transcription.
func (e *exam) checkVoice() []Finding {
	hasDevices := slices.ContainsFunc(e.gateway.devices, func(d report.Device) bool { return !d.Revoked })
	transcribes := e.policy != nil && e.policy.Plugin("transcribe") != nil
	var f Finding
	switch missing := voice.MissingDecoders(); {
	case len(missing) == 0:
		f = Voice.ok("The decoders for voice clips are installed")
	case hasDevices || transcribes:
		f = Voice.warn("Voice clips are expected, and some cannot be played or transcribed without %s", strings.Join(missing, " and ")).
			mend("Run `sudo apt install %s`", strings.Join(missing, " "))
	case e.policy == nil:
		f = Voice.skip(noPolicy)
	case e.gateway.condition == unreadable, e.gateway.condition == outOfReach:
		f = Voice.skip("It is not known whether any field device is enrolled")
	default:
		f = Voice.ok("No decoder is needed: there is no field device and no transcribe plugin")
	}
	return []Finding{f}
}
