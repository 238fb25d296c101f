package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/field/kit"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// beaconing is the flags of `field beacon`.
type beaconing struct {
	sending
	where    whereabouts
	status   string
	fall     bool
	battery  int
	readings []string
}

func fieldBeaconCommand() *cobra.Command {
	var b beaconing
	cmd := reporting("beacon", "Send a safety beacon: OK, HELP, SOS or a fall", b.run)
	flags := cmd.Flags()
	flags.StringVar(&b.status, "status", "", "ok, help or sos; it stands in later beacons (default as it stands)")
	flags.BoolVar(&b.fall, "fall", false, "a fall was detected")
	flags.IntVar(&b.battery, "battery", 0, "the charge in `PERCENT`; 101 is external power")
	flags.StringArrayVar(&b.readings, "reading", nil, "a sensor's `METRIC=VALUE`, like temperature=21.5; may repeat")
	b.where.addTo(cmd)
	b.addTo(cmd)
	b.addAccepted(cmd)
	return cmd
}

func (b *beaconing) run(cmd *cobra.Command) (err error) {
	request := kit.Request{Beacon: true}
	status, known := fieldpb.Heartbeat_Status_value[strings.ToUpper(b.status)]
	if b.status != "" && !known {
		return usagef("--status %q is not ok, help or sos", b.status)
	}
	if known || b.fall {
		request.Safety = &device.Safety{Status: fieldpb.Heartbeat_Status(status), Fall: b.fall}
	}
	if cmd.Flags().Changed("battery") {
		request.Vitals.Battery = &b.battery
	}
	if err := request.Vitals.Check(); err != nil {
		return usagef("--battery: %w", err)
	}
	if request.Vitals.Readings, err = kit.ParseReadings(b.readings); err != nil {
		return usagef("--reading: %w", err)
	}
	if request.Fix, err = b.where.once(cmd); err != nil {
		return err
	}
	return b.send(cmd, request)
}
