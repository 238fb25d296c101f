package doctor

import (
	"context"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic"
)

const noRadio = "none"

// A visit is the doctor's own connection to a radio, which only an idle gateway leaves room for.
type visit struct {
	meshtastic.Visit
	name string
	err  error
}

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

func visitRadios(ctx context.Context, addresses []string) (visits []visit) {
	for _, address := range addresses {
		v := visit{name: address}
		var client *meshtastic.Client
		if client, v.err = meshtastic.New(address, nil); v.err == nil {
			v.name = client.Name()
			v.Visit, v.err = client.Visit(ctx)
		}
		visits = append(visits, v)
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
		if v.err != nil {
			findings = append(findings, radioFaults(v.name, v.err.Error())...)
		} else {
			findings = append(findings, answers(v.name, v.Self, v.Firmware))
		}
		findings = append(findings, Taken(v.Visit)...)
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

// Taken reports the texts that a radio handed over during a visit. They are in no
// log and have paged nobody, so whoever made the visit must be shown them.
func Taken(v meshtastic.Visit) (findings []Finding) {
	const remedy = "The radio has now forgotten it, and nobody was paged. If it may be a call for help, answer it yourself"
	for _, text := range v.Taken {
		from := text.From.String()
		if i := slices.IndexFunc(v.Nodes, func(n hal.KnownNode) bool { return n.Node == text.From }); i >= 0 {
			from = strings.TrimSpace(radiotext.Inert(v.Nodes[i].LongName) + " (" + from + ")")
		}
		words := radiotext.Quote(text.Body)
		if words == "" {
			words = "it could not be read"
		}
		f := Texts.warn("A text on the channel from %s came while no gateway was listening: %s", from, words)
		if text.Direct || radiotext.Bang(text.Body, radiotext.Words(text.Body)) {
			f = Texts.fault("A text for the gateway from %s came while none was listening: %s", from, words)
		}
		findings = append(findings, f.mend(remedy).about(text.From.String()))
	}
	return findings
}
