package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

func auditCommand() *cobra.Command {
	export := leaf("export", "Print the log as JSON Lines", func(cmd *cobra.Command) error {
		return ask(cmd, func(g console.Gateway) error { return g.Export(cmd.Context(), cmd.OutOrStdout()) })
	})
	return group("audit", "Read and check the log", export, auditVerifyCommand(),
		reporting("key", "Print the public key that the gateway signs its log with", printOwnKey))
}

// A verification is the flags of `audit verify`, and its result.
type verification struct {
	audit.Verdict
	Replay *replay.Proof `json:"replay,omitempty"`

	file   string
	replay bool
	keys   []hal.Key
}

func auditVerifyCommand() *cobra.Command {
	var v verification
	var keys []string
	cmd := reporting("verify", "Check that no record was altered, removed or moved", func(cmd *cobra.Command) error {
		err := v.setKeys(keys)
		if err != nil {
			return err
		}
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
	cmd.Flags().StringArrayVar(&keys, "key", nil, "require the log to be signed by this public `key`, from \"tocsin audit key\"; may repeat")
	return cmd
}

func (v *verification) setKeys(keys []string) error {
	for _, text := range keys {
		key, err := hal.ParseKey(strings.TrimSpace(text))
		if err != nil || key.IsZero() {
			return usagef("--key takes the 44 characters that `tocsin audit key` prints, not %q", text)
		}
		v.keys = append(v.keys, key)
	}
	return nil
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
		v.RequireWhole(v.keys)
		return err
	})
	if err != nil || !v.OK || !v.replay {
		return err
	}
	return v.read(cmd, g, func(log io.Reader) error {
		proof, err := replay.Prove(cmd.Context(), log, g)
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
	if v.First > 1 {
		fmt.Fprintf(w, "It begins at the checkpoint in record %d. Those before it are no longer kept.\n", v.First)
	}
	printSigners(w, v)
	if v.Gaps > 0 {
		fmt.Fprintf(w, "It notes %s where a failing disk lost records.\n", count(v.Gaps, "gap"))
	}
	switch r := v.Replay; {
	case r == nil:
	case r.Fault != "":
		fmt.Fprintf(w, "FAILED: %s.\n  logged:   %s\n  replayed: %s\n", r.Fault, r.Logged, r.Replayed)
	case r.Gap != 0 || r.Skipped > 0:
		fmt.Fprintf(w, "The replay gives the same decisions for %s. It passed over %d, for want of a snapshot of the state before them.\n", count(r.Inputs, "input"), r.Skipped)
	default:
		fmt.Fprintf(w, "The replay gives the same decisions for all %s.\n", count(r.Inputs, "input"))
	}
}

func printSigners(w io.Writer, v verification) {
	switch {
	case v.SignedBy.IsZero():
		fmt.Fprintln(w, "It is not signed, because the gateway's key could not be read.")
	case len(v.keys) > 0:
		fmt.Fprintf(w, "It is whole, and signed by %s.\n", v.SignedBy)
	case v.file != "":
		fmt.Fprintf(w, "It is signed by %s. Anyone can make a key: give the gateway's with --key to prove that this is it.\n", v.SignedBy)
	}
	if len(v.Keys) > 1 {
		fmt.Fprintf(w, "Its checkpoints are signed by more than one key: %v.\n", v.Keys)
	}
}
