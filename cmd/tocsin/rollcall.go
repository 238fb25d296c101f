package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func rollCallCommand() *cobra.Command {
	return group("rollcall", "Ask residents whether they are safe", rollCallStartCommand(), rollCallEndCommand(), rollCallReportCommand())
}

func rollCallStartCommand() *cobra.Command {
	o := event.Order{Verb: event.OrderRollCall}
	cmd := reporting("start", "Start asking, as fast as spare airtime allows", func(cmd *cobra.Command) error {
		return orderDrill(cmd, o, func(w io.Writer, done event.Ordered) {
			fmt.Fprintf(w, "Asking %s. `tocsin rollcall report` shows who has not answered.\n", count(done.Recipients, "resident"))
		})
	})
	cmd.Flags().StringVar(&o.Name, "fence", "", "ask only those who may be in this fence")
	cmd.Flags().StringVar(&o.Words, "words", "", "a few words to go before the question")
	cmd.Flags().DurationVar(&o.For, "for", 0, "how long to go on asking, like 3h (default the policy's)")
	return cmd
}

func rollCallEndCommand() *cobra.Command {
	return reporting("end", "Stop asking; late answers still count", func(cmd *cobra.Command) error {
		return orderDrill(cmd, event.Order{Verb: event.OrderRollCallEnd}, func(w io.Writer, _ event.Ordered) {
			fmt.Fprintln(w, "Nobody else will be asked. Late answers still count.")
		})
	})
}

func rollCallReportCommand() *cobra.Command {
	return reporting("report", "List who is safe, who has not answered, and who was not reached", func(cmd *cobra.Command) error {
		return ask(cmd, func(g console.Gateway) error {
			roll, err := g.RollCall(cmd.Context())
			if err != nil {
				return err
			}
			return show(cmd, roll, printRollCall)
		})
	})
}

func printRollCall(w io.Writer, roll report.RollCall) {
	if roll.Number == 0 {
		fmt.Fprintln(w, "No roll call is on record.")
		return
	}
	n := roll.Counts
	fmt.Fprintf(w, "Roll call %d (%s): %d of %d safe, %d called for help, %d not reached, %d unanswered, %d not asked.\n",
		roll.Number, course(roll.Span), n.Safe, n.Residents, n.Called, n.NotReached, n.Unanswered, n.NotAsked)
	if roll.Unlocated > 0 {
		fmt.Fprintf(w, "Left out of %s for want of a position: %s.\n", roll.Fence, count(roll.Unlocated, "node"))
	}
	var rows [][]string
	for _, r := range roll.Residents {
		state := strings.ReplaceAll(string(r.State), "_", " ")
		if r.Incident != 0 {
			state += fmt.Sprint(", #", r.Incident)
		}
		if r.Unverified {
			state += ", unverified"
		}
		rows = append(rows, []string{r.Name, r.Node.String(), state, strconv.Itoa(r.Asks), place(r.Position), r.Said})
	}
	table(w, []string{"RESIDENT", "NODE", "STATE", "ASKED", "LAST POSITION", "SAID"}, rows)
}
