package policy

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// Devices says how field devices are answered. Its fields are explained in
// policies/defaults/devices.hcl.
type Devices struct {
	SOSKind, HelpKind, FallKind Kind

	GPSError  geo.Meters
	SamePlace geo.Meters

	CommandAttempts int
	CommandRetry    time.Duration
	RefusalsPerHour int
}

func (c *compiler) devices(b *body) {
	d := &c.policy.Devices
	set(b, "sos_kind", &d.SOSKind, fromText(c.kind))
	set(b, "help_kind", &d.HelpKind, fromText(c.kind))
	set(b, "fall_kind", &d.FallKind, fromText(c.kind))
	set(b, "gps_error", &d.GPSError, distance)
	set(b, "same_place", &d.SamePlace, distance)
	set(b, "command_attempts", &d.CommandAttempts, count(1, 20))
	set(b, "command_retry", &d.CommandRetry, durationFrom(10*time.Second, longestWait))
	set(b, "refusals_per_hour", &d.RefusalsPerHour, count(6, 3600))
}

// A Safety is what a safety beacon says of its wearer.
type Safety string

// The states of a wearer.
const (
	SafetyOK   Safety = "ok"
	SafetyHelp Safety = "help"
	SafetySOS  Safety = "sos"
	SafetyFall Safety = "fall"
)

func readSafety(_ *compiler, b *body, t *Trigger) {
	if setList(b, "status", &t.Safety, fromText(oneOf("status", SafetyOK, SafetyHelp, SafetySOS, SafetyFall))); !b.has("status") {
		t.Safety = []Safety{SafetyHelp, SafetySOS, SafetyFall}
	}
	b.requireItems("status", "Name a status, or remove the line.")
}

// An Instruction is what a trigger's command block tells field devices to do.
type Instruction struct {
	Do     Task          `json:"do"`
	For    time.Duration `json:"for_ns"`
	Every  time.Duration `json:"every_ns,omitempty"` // for ReportFaster
	Sensor string        `json:"sensor,omitempty"`   // for WakeSensor
}

// A Task is one of the things that a device can be told to do.
type Task string

// The tasks.
const (
	ReportFaster Task = "report_faster"
	WakeSensor   Task = "wake_sensor"
	StandBy      Task = "stand_by"
)

const maxSensorBytes = 40

func (c *compiler) readInstruction(b *body) *Action {
	a := &Action{Do: Instruct}
	i := &a.Instruction
	b.require("do", `"report_faster"`)
	set(b, "do", &i.Do, fromText(oneOf("command", ReportFaster, WakeSensor, StandBy)))
	b.require("for", `"30m"`)
	set(b, "for", &i.For, durationFrom(10*time.Second, longestGrant))
	switch i.Do {
	case ReportFaster:
		b.require("every", `"30s"`)
		set(b, "every", &i.Every, durationFrom(5*time.Second, longestWait))
	case WakeSensor:
		b.require("sensor", `"camera"`)
		if set(b, "sensor", &i.Sensor, fromText(checkName)); len(i.Sensor) > maxSensorBytes {
			b.errorAt(b.attr("sensor").Range(), "The sensor's name is too long", "Keep it to 40 bytes.")
		}
	case "": // reported already
		b.known = append(b.known, "every", "sensor")
	}
	if b.attr("to") == nil {
		a.Subject = true
	} else {
		c.readRecipients(b, a)
	}
	return a
}
