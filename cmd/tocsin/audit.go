package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

func auditCommand() *cobra.Command {
	export := leaf("export", "Print the log as JSON Lines", func(cmd *cobra.Command) error {
		return ask(cmd, func(g console.Gateway) error { return g.Export(cmd.Context(), cmd.OutOrStdout()) })
	})
	return group("audit", "Read and check the log", export, auditVerifyCommand())
}

func auditVerifyCommand() *cobra.Command {
	var file string
	cmd := reporting("verify", "Check that no record was altered, removed or moved", func(cmd *cobra.Command) error {
		check := func(log io.Reader, end audit.Head) error {
			v, err := audit.Verify(log, end)
			if err != nil {
				return err
			}
			return verdict(cmd, v.OK, v, printVerdict)
		}
		if file != "" {
			return readText(file, func(log io.Reader) error { return check(log, audit.Head{}) })
		}
		return ask(cmd, func(g console.Gateway) error {
			status, err := g.Status(cmd.Context())
			if err != nil {
				return err
			}
			log := console.ReadLog(cmd.Context(), g)
			defer log.Close()
			return check(log, status.Audit)
		})
	})
	cmd.Flags().StringVar(&file, "log", "", "check an exported `file` instead of the store")
	return cmd
}

// readText reads a file in whatever encoding it was saved in.
func readText(path string, read func(io.Reader) error) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	text, err := textfile.NewReader(f)
	if err != nil {
		return fmt.Errorf("%s cannot be read: %w", path, err)
	}
	return read(text)
}

func printVerdict(w io.Writer, v audit.Verdict) {
	if !v.OK {
		fmt.Fprintf(w, "FAILED: %s. The %s before it check out.\n", v.Fault, count(int(v.Lines), "record"))
		return
	}
	fmt.Fprintf(w, "The chain holds: %s, ending in %s.\n", count(int(v.Lines), "record"), v.Head)
	if v.Gaps > 0 {
		fmt.Fprintf(w, "It notes %s where a failing disk lost records.\n", count(v.Gaps, "gap"))
	}
}
