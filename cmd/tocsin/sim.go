package main

import (
	"bytes"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/capacity"
	"github.com/tocsin-mesh/tocsin/internal/capacity/scenario"
)

type simOptions struct {
	scenario.Changes
	study        capacity.Study
	policy, html string
}

func simCommand() *cobra.Command {
	var o simOptions
	cmd := reporting("sim [SCENARIO]", "Find out in virtual time whether a mesh can carry its emergencies", o.run)
	cmd.Args = cobra.MaximumNArgs(1)
	cmd.Example = "  tocsin sim\n  tocsin sim --nodes 200 --preset short_fast --duration 1h\n  tocsin sim our-town.hcl --seeds 20 --html report.html"
	flags := cmd.Flags()
	flags.IntVar(&o.Nodes, "nodes", 0, "nodes in all; stock handhelds are added to make up the number (default: the scenario's)")
	flags.StringVar(&o.Preset, "preset", "", "modem preset, such as long_fast or short_fast (default: the scenario's)")
	flags.DurationVar(&o.Duration, "duration", 0, "how long calls and chatter go on, such as 30m (default: the scenario's)")
	flags.Uint64Var(&o.study.Seed, "seed", 1, "the first seed")
	flags.IntVar(&o.study.Seeds, "seeds", 1, "how many seeds to take the mean of")
	flags.StringVar(&o.policy, "policy", "", "policy folder or .hcl file (default: the built-in policy)")
	flags.StringVar(&o.html, "html", "", "also write a report with plots to this file")
	return cmd
}

func (o *simOptions) run(cmd *cobra.Command) error {
	if err := o.prepare(cmd); err != nil {
		return err
	}
	report, err := o.study.Run(cmd.Context())
	if err != nil {
		return err
	}
	if err := show(cmd, report, capacity.WriteText); err != nil || o.html == "" {
		return err
	}
	var page bytes.Buffer
	if err := capacity.WriteHTML(&page, report); err != nil {
		return err
	}
	if err := os.WriteFile(o.html, page.Bytes(), 0o644); err != nil {
		return fmt.Errorf("the HTML report was not saved: %w", err)
	}
	return nil
}

func (o *simOptions) prepare(cmd *cobra.Command) (err error) {
	flags := cmd.Flags()
	switch {
	case o.study.Seeds < 1 || o.study.Seeds > capacity.MaxSeeds:
		return usagef("--seeds must be from 1 to %d", capacity.MaxSeeds)
	case flags.Changed("nodes") && o.Nodes == 0, flags.Changed("duration") && o.Duration == 0:
		return usagef("--nodes and --duration cannot be 0: leave them out to take the scenario's")
	case flags.NArg() == 0:
		o.study.Scenario, err = scenario.Default()
	default:
		o.study.Scenario, err = scenario.Read(flags.Arg(0))
	}
	if err != nil {
		return fmt.Errorf("the scenario cannot be used:\n%w", err)
	}
	if err := o.study.Scenario.Apply(o.Changes); err != nil {
		return usageError{err}
	}
	if o.policy != "" {
		o.study.Policy, err = loadPolicy(o.policy)
	}
	return err
}
