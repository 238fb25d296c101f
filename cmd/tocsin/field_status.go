package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/field/kit"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func fieldStatusCommand() *cobra.Command {
	return reporting("status", "Show the device and its outbox", func(cmd *cobra.Command) error {
		session := kit.Open(kitOf(cmd), kit.Options{Silent: true})
		defer session.Close()
		reply, err := session.Do(cmd.Context(), kit.Request{})
		if err != nil {
			return err
		}
		return show(cmd, reply.Status, printKit)
	})
}

func fieldSyncCommand() *cobra.Command {
	var s sending
	cmd := reporting("sync", "Send what waits in the outbox, and end", func(cmd *cobra.Command) error {
		session := s.open(cmd)
		defer session.Close()
		waited := map[device.ID]bool{}
		status, err := s.watch(cmd, session, s.pack(cmd, session, 0).done, func(item device.Item) bool {
			waited[item.ID] = waited[item.ID] || unsent(item)
			return waited[item.ID]
		})
		if err != nil {
			return err
		}
		left := slices.ContainsFunc(status.Outbox, unsent)
		lost := slices.ContainsFunc(status.Outbox, func(item device.Item) bool { return waited[item.ID] && failed(item) })
		if left {
			tellUnsent(cmd, status)
		}
		return verdict(cmd, !left && !lost, status, printOutbox)
	})
	s.addTo(cmd)
	return cmd
}

func printKit(w io.Writer, s kit.Status) {
	condition, radio, heard := "not running, so it sends no beacons and hears no answers", "not connected", "not heard since this start"
	if s.Running {
		condition = "running"
	}
	if s.Connected {
		radio = "connected"
	} else if s.Cause != "" {
		radio += ": " + s.Cause
	}
	if s.Heard != nil {
		heard = "heard " + span(*s.Heard) + " ago"
	}
	fmt.Fprintf(w, "Device %s: %s\n", s.Node, condition)
	fmt.Fprintf(w, "Radio      %s: %s\n", s.Radio, radio)
	fmt.Fprintf(w, "Gateway    %s\n", heard)
	fmt.Fprintf(w, "Safety     %s\n", s.Safety)
	fmt.Fprintf(w, "Position   %s\n", place(positionOf(s.Fix)))
	if s.Running {
		fmt.Fprintf(w, "Beacons    %s\n", beaconWords(s.Status))
	}
	if s.Trouble != "" {
		fmt.Fprintf(w, "TROUBLE    %s\n", s.Trouble)
	}
	fmt.Fprintln(w)
	printOutbox(w, s)
}

func beaconWords(s device.Status) string {
	switch {
	case s.StandBy > 0:
		return "told to stand by for " + span(s.StandBy) + " more; reports and alarms still go"
	case s.Beacon == 0:
		return "off"
	}
	return "every " + span(s.Beacon) + ", or as its slot allows"
}

func positionOf(fix *hal.Fix) *report.Position {
	if fix == nil {
		return nil
	}
	p := &report.Position{Lat: fix.Lat, Lon: fix.Lon}
	if fix.Uncertainty > 0 {
		p.Uncertainty = &fix.Uncertainty
	}
	if !fix.AgeUnknown {
		p.AgeSeconds = new(int(fix.Age.Seconds()))
	}
	return p
}

func printOutbox(w io.Writer, s kit.Status) {
	if len(s.Outbox) == 0 {
		fmt.Fprintln(w, "The outbox is empty.")
	}
	for _, item := range s.Outbox {
		printItem(w, item)
	}
}
