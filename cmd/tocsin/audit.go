package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

func auditCommand() *cobra.Command {
	export := leaf("export", "Print the log as JSON Lines", func(cmd *cobra.Command) error {
		return ask(cmd, func(g console.Gateway) error { return g.Export(cmd.Context(), cmd.OutOrStdout()) })
	})
	return group("audit", "Read and check the log", export, auditVerifyCommand())
}

// A verification is the flags of `audit verify`, and its result.
type verification struct {
	audit.Verdict
	Replay *replay.Proof `json:"replay,omitempty"`

	file   string
	replay bool
}

func auditVerifyCommand() *cobra.Command {
	var v verification
	cmd := reporting("verify", "Check that no record was altered, removed or moved", func(cmd *cobra.Command) error {
		var err error
		if v.file != "" && !v.replay {
			err = v.run(cmd, nil)
		} else {
			err = ask(cmd, func(g console.Gateway) error { return v.run(cmd, g) })
		}
		if err != nil {
			return err
		}
		return verdict(cmd, v.OK, v, printVerification)
	})
	cmd.Flags().StringVar(&v.file, "log", "", "check an exported `file` instead of the store")
	cmd.Flags().BoolVar(&v.replay, "replay", false, "also run every input again under its revision, and compare the decisions")
	return cmd
}

func (v *verification) run(cmd *cobra.Command, g console.Gateway) error {
	var end audit.Head
	if v.file == "" {
		status, err := g.Status(cmd.Context())
		if err != nil {
			return err
		}
		end = status.Audit
	}
	err := v.read(cmd, g, func(log io.Reader) (err error) {
		v.Verdict, err = audit.Verify(log, end)
		return err
	})
	if err != nil || !v.OK || !v.replay {
		return err
	}
	return v.read(cmd, g, func(log io.Reader) error {
		proof, err := replay.Prove(log, func(prefix string) (policy.Revision, error) { return g.Revision(cmd.Context(), prefix) })
		v.Replay, v.Fault, v.OK = &proof, proof.Fault, proof.Fault == ""
		return err
	})
}

// read passes over the log once.
func (v *verification) read(cmd *cobra.Command, g console.Gateway, use func(io.Reader) error) error {
	if v.file == "" {
		log := console.ReadLog(cmd.Context(), g)
		defer log.Close()
		return use(log)
	}
	f, err := os.Open(v.file)
	if err != nil {
		return err
	}
	defer f.Close()
	text, err := textfile.NewReader(f)
	if err != nil {
		return fmt.Errorf("%s cannot be read: %w", v.file, err)
	}
	return use(text)
}

func printVerification(w io.Writer, v verification) {
	if !v.OK && v.Replay == nil {
		fmt.Fprintf(w, "FAILED: %s. Records before it that check out: %d.\n", v.Fault, v.Lines)
		return
	}
	fmt.Fprintf(w, "The chain holds: %s, ending in %s.\n", count(int(v.Lines), "record"), v.Head)
	if v.Gaps > 0 {
		fmt.Fprintf(w, "It notes %s where a failing disk lost records.\n", count(v.Gaps, "gap"))
	}
	switch r := v.Replay; {
	case r == nil:
	case r.Fault != "":
		fmt.Fprintf(w, "FAILED: %s.\n  logged:   %s\n  replayed: %s\n", r.Fault, r.Logged, r.Replayed)
	case r.Gap != 0:
		fmt.Fprintf(w, "The replay gives the same decisions for %s, up to the gap at record %d. It cannot go past that.\n", count(r.Inputs, "input"), r.Gap)
	default:
		fmt.Fprintf(w, "The replay gives the same decisions for all %s.\n", count(r.Inputs, "input"))
	}
}
