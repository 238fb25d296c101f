package main

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func statusCommand() *cobra.Command {
	return reporting("status", "Show the radios, the queue, alarms and the inbox", func(cmd *cobra.Command) error {
		return ask(cmd, func(g console.Gateway) error {
			status, err := g.Status(cmd.Context())
			if err != nil {
				return err
			}
			return show(cmd, status, printStatus)
		})
	})
}

func printStatus(w io.Writer, s report.Status) {
	condition := "running"
	switch {
	case !s.Running:
		condition = "NOT RUNNING"
	case !s.OK:
		condition = "running, with TROUBLE: " + strings.Join(s.Problems, ", ")
	}
	fmt.Fprintf(w, "%s: %s\n", s.Town, condition)
	fmt.Fprintf(w, "Policy     %s, %s\n", s.Revision, count(s.Responders, "responder"))
	if s.Unapplied != "" {
		fmt.Fprintf(w, "           %s\n", s.Unapplied)
	}
	if s.Drill != nil {
		fmt.Fprintf(w, "Drill      %s\n", course(*s.Drill))
	}
	for _, r := range s.Radios {
		if r.Connected {
			fmt.Fprintf(w, "Radio      %s: connected, node %s, firmware %s, %s %s\n", r.Name, r.Node, r.Firmware, r.Region, r.Preset)
		} else {
			fmt.Fprintf(w, "Radio      %s: not connected\n", r.Name)
		}
	}
	for _, p := range s.Plugins {
		fmt.Fprintf(w, "Plugin     %s: %s\n", p.Label, p.Condition)
	}
	for _, b := range s.Bridges {
		printBridge(w, b)
	}
	fmt.Fprintf(w, "Incidents  %d open, %d not accepted, %d at the menu\n", s.OpenIncidents, s.Unaccepted, s.OpenMenus)
	fmt.Fprintf(w, "Queue      %s waiting\n", count(s.Queue, "text"))
	fmt.Fprintf(w, "Nodes      %d known, %d locked out\n", s.Nodes, s.Restricted)

	if len(s.Alarms) > 0 {
		fmt.Fprintln(w, "\nALARMS")
	}
	for _, a := range s.Alarms {
		fmt.Fprintf(w, "  %s  %s\n", a.Since.Format(clockLayout), a.Detail)
	}
	printInbox(w, s.Inbox)
}

func printBridge(w io.Writer, b report.Bridge) {
	state := string(b.State)
	if b.State == report.BridgeDown {
		state = fmt.Sprint("DOWN for ", time.Duration(b.DownSeconds)*time.Second)
	}
	fmt.Fprintf(w, "Link       %s (%s): %s, %s waiting", b.Name, b.Type, state, count(b.Waiting, "notice"))
	if b.State != report.BridgeStopped {
		fmt.Fprintf(w, ", %d delivered, %d dropped", b.Delivered, b.Dropped)
	}
	fmt.Fprintln(w)
	if b.Detail != "" {
		fmt.Fprintf(w, "           %s\n", b.Detail)
	}
}

// printInbox shows every entry that may be a call, and the latest of the others.
func printInbox(w io.Writer, inbox []report.InboxEntry) {
	const latest = 10
	if len(inbox) > 0 {
		fmt.Fprintf(w, "\nInbox (%d; --json has all)\n", len(inbox))
	}
	for i, e := range inbox {
		if e.Kind != "message" || i >= len(inbox)-latest {
			fmt.Fprintf(w, "  %s  %-13s %s (%s)  %s\n", e.Time.Format(clockLayout), e.Kind, e.Name, e.From, e.Text)
		}
	}
}
