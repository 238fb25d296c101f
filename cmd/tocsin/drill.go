package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func drillCommand() *cobra.Command {
	return group("drill", "Send test pages, and hold drills",
		drillPageCommand(), drillStartCommand(), drillCallCommand(), drillEndCommand(), drillReportCommand())
}

func drillPageCommand() *cobra.Command {
	o := event.Order{Verb: event.OrderTestPage}
	cmd := reporting("page", "Send a test page that each responder must accept", func(cmd *cobra.Command) error {
		return orderDrill(cmd, o, func(w io.Writer, done event.Ordered) {
			fmt.Fprintf(w, "Queued a test page for %s. `tocsin drill report` shows who accepts.\n", count(done.Recipients, "responder"))
		})
	})
	cmd.Flags().StringSliceVar(&o.To, "to", nil, "the labels of the responders to page (default all)")
	cmd.Flags().DurationVar(&o.For, "within", 0, "the time to accept it, like 15m (default the policy's)")
	return cmd
}

func drillStartCommand() *cobra.Command {
	o := event.Order{Verb: event.OrderDrillStart}
	cmd := reporting("start", "Start a drill; real calls still get through", func(cmd *cobra.Command) error {
		return orderDrill(cmd, o, func(w io.Writer, _ event.Ordered) {
			fmt.Fprintln(w, "The drill is running. Only calls made with `tocsin drill call` or !drill are exercises.")
		})
	})
	cmd.Flags().DurationVar(&o.For, "for", 0, "how long it lasts, like 90m (default the policy's)")
	cmd.Flags().StringVar(&o.Words, "words", "", "what to tell the responders")
	return cmd
}

func drillCallCommand() *cobra.Command {
	o := event.Order{Verb: event.OrderDrillCall}
	var at string
	cmd := reporting("call KIND [WORDS]", "Open an exercise incident in the drill", func(cmd *cobra.Command) error {
		o.Kind, o.Words = cmd.Flags().Arg(0), strings.Join(cmd.Flags().Args()[1:], " ")
		if at != "" {
			point, uncertainty, ok := geo.FindCoordinates(at)
			if !ok {
				return usagef("--at %q is not a place like 40.2835,-74.7285", at)
			}
			o.Place = &hal.Fix{Lat: point.Lat, Lon: point.Lon, Uncertainty: float64(uncertainty)}
		}
		return orderDrill(cmd, o, func(w io.Writer, done event.Ordered) {
			fmt.Fprintf(w, "Opened exercise incident #%d.\n", done.Incident)
		})
	})
	cmd.Args = cobra.MinimumNArgs(1)
	cmd.Flags().StringVar(&at, "at", "", "where it is, as LAT,LON")
	cmd.Flags().StringVar(&o.Name, "name", "", "the caller's name")
	return cmd
}

func drillEndCommand() *cobra.Command {
	return reporting("end", "End the drill, and close its incidents", func(cmd *cobra.Command) error {
		return orderDrill(cmd, event.Order{Verb: event.OrderDrillEnd}, func(w io.Writer, _ event.Ordered) {
			fmt.Fprintln(w, "The drill is over. `tocsin drill report` shows how it went.")
		})
	})
}

func orderDrill(cmd *cobra.Command, o event.Order, text func(io.Writer, event.Ordered)) error {
	if !console.Running(cmd.Context(), folderOf(cmd)) {
		return errors.New("the gateway is not running: start it with `tocsin run`, or name its folder with --dir")
	}
	o.By = whoami()
	return ask(cmd, func(g console.Gateway) error {
		done, err := g.OrderDrill(cmd.Context(), o)
		if err != nil {
			return err
		}
		return show(cmd, done, text)
	})
}
