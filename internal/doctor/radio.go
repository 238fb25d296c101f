package doctor

import (
	"context"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic"
)

const noRadio = "none"

func (e *exam) addresses() (addresses []string) {
	switch {
	case slices.Equal(e.asked, []string{noRadio}):
		return nil
	case len(e.asked) > 0:
		return e.asked
	case e.gateway.condition != stopped:
		return []string{"auto"}
	}
	for _, r := range e.gateway.status.Radios {
		addresses = append(addresses, r.Name)
	}
	return addresses
}

func (e *exam) visitRadios(ctx context.Context, clock hal.Clock) (visits []Visit) {
	for _, address := range e.addresses() {
		radio, err := meshtastic.New(address, nil)
		if err != nil {
			visits = append(visits, Visit{name: address, Err: err})
			continue
		}
		visits = append(visits, VisitRadio(ctx, radio, e.folder, clock))
	}
	return visits
}

// answering lists the radios whose settings are known as they are now.
func (e *exam) answering() (radios []report.Radio) {
	for _, r := range e.gateway.status.Radios {
		if r.Connected {
			radios = append(radios, r)
		}
	}
	for _, v := range e.visits {
		if v.Self != 0 {
			radios = append(radios, report.Radio{
				Name: v.name, Connected: true, Mute: v.Mute, Node: v.Self, Firmware: v.Firmware,
				Region: v.Region, Preset: v.Preset, Modem: v.Modem, Channels: v.Channels,
			})
		}
	}
	return radios
}

// eachRadio runs a check of a radio's settings on all that answer.
func (e *exam) eachRadio(c Check, check func(report.Radio) []Finding) (findings []Finding) {
	for _, r := range e.answering() {
		for _, f := range check(r) {
			findings = append(findings, f.about(r.Name))
		}
	}
	return orElse(findings, c.skip("No radio has told its settings"))
}

func (e *exam) checkRadios() (findings []Finding) {
	switch e.gateway.condition {
	case outOfReach:
		return []Finding{Radio.skip("A gateway may be using the radio, so it was left alone")}
	case running:
		for _, r := range e.gateway.status.Radios {
			findings = append(findings, e.checkGatewaysRadio(r)...)
		}
		findings = append(findings, e.checkUntried()...)
	}
	for _, v := range e.visits {
		switch {
		case v.untried:
			findings = append(findings, Radio.skip("%s", capitalised(v.Err.Error())).about(v.name))
		case v.Err != nil:
			findings = append(findings, radioFaults(v.name, v.Err.Error())...)
		default:
			findings = append(findings, answers(v.name, v.Self, v.Firmware))
		}
		findings = append(findings, v.Texts()...)
	}
	if e.gateway.condition == stopped && len(e.asked) == 0 {
		return orElse(findings, Radio.skip("The gateway has no radio on record. Name one with --radio to try it"))
	}
	return orElse(findings, Radio.skip("No radio was named: the gateway only watches others"))
}

func answers(name string, node hal.NodeID, firmware string) Finding {
	return Radio.ok("Node %s answers, with firmware %s", node, firmware).about(name)
}

func (e *exam) checkGatewaysRadio(r report.Radio) []Finding {
	detail, _ := e.alarm("radio:" + r.Name)
	_, cause, isDown := strings.Cut(detail, " is down: ")
	switch {
	case !r.Connected && isDown:
		return radioFaults(r.Name, cause)
	case !r.Connected:
		return []Finding{Radio.fault("The gateway has had no answer from the radio yet").
			mend("If it has just started, try again in 20 seconds. Otherwise check the radio's power and cable").about(r.Name)}
	case r.Contested:
		return []Finding{Radio.fault("The radio is connected now, but another client seems to keep taking the connection").
			mend("A radio serves only one, so close any phone app or program that uses it").about(r.Name)}
	}
	return []Finding{answers(r.Name, r.Node, r.Firmware)}
}

// checkUntried is for radios that were named while a gateway runs. Another
// address may well lead to the same radio.
func (e *exam) checkUntried() (findings []Finding) {
	for _, address := range e.asked {
		client, err := meshtastic.New(address, nil)
		if err == nil && !slices.ContainsFunc(e.gateway.status.Radios, func(r report.Radio) bool { return r.Name == client.Name() }) {
			findings = append(findings, Radio.skip("No radio is tried while the gateway runs. Stop it first").about(client.Name()))
		}
	}
	return findings
}

// radioFaults has a finding for each port that was tried.
func radioFaults(name, causes string) (findings []Finding) {
	for cause := range strings.SplitSeq(strings.ReplaceAll(causes, "\n", "; "), "; ") {
		findings = append(findings, Radio.faultFrom(cause, "Check the radio's power and cable, and try again").about(name))
	}
	return findings
}
