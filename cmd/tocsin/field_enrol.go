package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/field/kit"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic"
	"github.com/tocsin-mesh/tocsin/sdk/field"
)

// enrolling is the flags of `field enrol`. One that is left out keeps its setting.
type enrolling struct {
	gateway, node, coarsen string
	radio                  radioFlag
}

// An enrolment is what the gateway must be told of a device.
type enrolment struct {
	Node hal.NodeID      `json:"node"`
	Key  field.PublicKey `json:"key"`
}

func fieldEnrolCommand() *cobra.Command {
	var e enrolling
	cmd := reporting("enrol", "Make this device's key, and print what to run on the gateway", e.run)
	cmd.Aliases = []string{"enroll"}
	flags := cmd.Flags()
	flags.StringVar(&e.gateway, "gateway", "", "the gateway's `KEY`, as \"tocsin device key\" prints it there")
	flags.Var(&e.radio, "radio", "auto, serial:///dev/… or tcp://HOST:PORT (default auto)")
	flags.StringVar(&e.node, "node", "", "the radio's node `ID`, like !aabbccdd (default ask the radio)")
	flags.StringVar(&e.coarsen, "coarsen", "", "blur routine beacons to a cell of this `SIZE`, like 500m, or off")
	return cmd
}

func (e *enrolling) run(cmd *cobra.Command) error {
	settings, err := kitOf(cmd).Settings()
	if errors.Is(err, kit.ErrNoDevice) {
		if e.gateway == "" {
			return usagef("give the gateway's key with --gateway: `tocsin device key` prints it there")
		}
		settings.Key, err = field.GenerateKey(rand.Reader)
	}
	if err != nil {
		return err
	}
	if err := e.change(&settings); err != nil {
		return usageError{err}
	}
	if settings.Node == 0 {
		if settings.Node, err = nodeAt(cmd, settings.Radio); err != nil {
			return fmt.Errorf("%w; connect the radio, or give its id with --node", err)
		}
	}
	if err := kitOf(cmd).SetSettings(settings); err != nil {
		return err
	}
	return show(cmd, enrolment{settings.Node, settings.Key.Public()}, func(w io.Writer, e enrolment) {
		fmt.Fprintln(w, "The device has its key. The gateway takes its packets once you have run this there:")
		fmt.Fprintf(w, "  tocsin device enrol --node '%s' --key %s --name NAME\n", e.Node, e.Key)
	})
}

func (e *enrolling) change(s *kit.Settings) (err error) {
	s.Radio = cmp.Or(string(e.radio), s.Radio, "auto")
	if e.gateway != "" {
		if s.Gateway, err = field.ParseGatewayKey(e.gateway); err != nil {
			return fmt.Errorf("--gateway: %w", err)
		}
	}
	if e.node != "" {
		if s.Node, err = hal.ParseNodeID(e.node); err != nil {
			return fmt.Errorf("--node: %w", err)
		}
	}
	switch e.coarsen {
	case "":
	case "off", "0":
		s.Coarsen = 0
	default:
		cell, err := policy.ParseDistance(e.coarsen)
		if err != nil {
			return fmt.Errorf("--coarsen %q is not off, or a distance like 500m, 2km or 1mi", e.coarsen)
		}
		s.Coarsen = float64(cell)
	}
	return nil
}

func nodeAt(cmd *cobra.Command, address string) (hal.NodeID, error) {
	radio, err := meshtastic.New(address, nil)
	if err != nil {
		return 0, err
	}
	return kit.NodeOf(cmd.Context(), radio)
}
