package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/field/kit"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func fieldRouteCommand() *cobra.Command {
	var s sending
	var node string
	cmd := reporting("route", "Ask the gateway how it reaches this device, or another node", func(cmd *cobra.Command) (err error) {
		var target hal.NodeID
		if node != "" {
			if target, err = hal.ParseNodeID(node); err != nil {
				return usagef("--node: %w", err)
			}
		}
		return s.send(cmd, kit.Request{Route: &target})
	})
	cmd.Flags().StringVar(&node, "node", "", "the node's `ID` (default this device)")
	s.addTo(cmd)
	return cmd
}

func fieldReserveCommand() *cobra.Command {
	var s sending
	var stream device.Stream
	cmd := reporting("reserve", "Ask the gateway to leave room for a packet in each period", func(cmd *cobra.Command) error {
		if err := stream.Check(); err != nil {
			return usageError{err}
		}
		return s.send(cmd, kit.Request{Stream: &stream})
	})
	cmd.Flags().IntVar(&stream.Bytes, "bytes", 60, "the size of each packet")
	cmd.Flags().DurationVar(&stream.Every, "every", time.Minute, "the period")
	cmd.Flags().DurationVar(&stream.For, "for", 30*time.Minute, "how long; 0 gives the room back")
	s.addTo(cmd)
	return cmd
}
