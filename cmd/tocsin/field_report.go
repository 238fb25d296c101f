package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/field/kit"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// fieldReporting is the flags of `field report`.
type fieldReporting struct {
	sending
	where                whereabouts
	attachments          attachments
	kind, text, priority string
}

func fieldReportCommand() *cobra.Command {
	var r fieldReporting
	cmd := reporting("report", "Report an incident; its text and position page at once, and media follows", r.run)
	flags := cmd.Flags()
	flags.StringVar(&r.kind, "kind", "help", "fire, ems, police, help, sos or one of the township's own")
	flags.StringVar(&r.text, "text", "", "what has happened")
	flags.StringVar(&r.priority, "priority", "", "critical, high, medium or low (default high, or critical for an sos)")
	r.where.addTo(cmd)
	r.attachments.addTo(cmd)
	r.addTo(cmd)
	r.addAccepted(cmd)
	cmd.MarkFlagsOneRequired("kind", "text", "photo", "voice")
	return cmd
}

func (r *fieldReporting) run(cmd *cobra.Command) error {
	priority, known := fieldpb.Priority_value[strings.ToUpper(r.priority)]
	if r.priority != "" && !known {
		return usagef("--priority %q is not critical, high, medium or low", r.priority)
	}
	report := device.Report{
		Kind:         strings.ToLower(strings.TrimSpace(r.kind)),
		Text:         r.text,
		Priority:     fieldpb.Priority(priority),
		MediaFollows: r.attachments.given(),
	}
	if err := report.Check(); err != nil {
		return usageError{err}
	}
	if report.MediaFollows {
		r.media = r.attachments.pack
	}
	fix, err := r.where.once(cmd)
	if err != nil {
		return err
	}
	request := kit.Request{Report: &report}
	if r.where.at != "" {
		report.Fix = fix // where the incident is, which need not be where the device is
	} else {
		request.Fix = fix
	}
	return r.send(cmd, request)
}
