package main

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

type formatted struct {
	Changed  []string        `json:"changed"`
	Problems policy.Problems `json:"problems"`
}

func policyFmtCommand() *cobra.Command {
	var checkOnly bool
	cmd := reporting("fmt", "Tidy the layout of a policy's files, and save them as UTF-8", func(cmd *cobra.Command) error {
		dir, rev, err := engine.FindPolicy(policyPath(cmd))
		if err != nil {
			return err
		}
		result := formatted{Changed: []string{}, Problems: policy.Problems{}}
		for _, file := range rev.Files {
			tidy, problems := policy.Format(file)
			result.Problems = append(result.Problems, problems...)
			if problems.Failed() || bytes.Equal(tidy, file.Data) {
				continue
			}
			path := filepath.Join(dir, file.Name)
			if result.Changed = append(result.Changed, path); !checkOnly {
				if err := revise.ReplaceFile(path, tidy); err != nil {
					return err
				}
			}
		}
		ok := !result.Problems.Failed() && (!checkOnly || len(result.Changed) == 0)
		return verdict(cmd, ok, result, func(w io.Writer, r formatted) {
			for _, p := range r.Problems {
				fmt.Fprintf(w, "%s\n\n", p)
			}
			for _, path := range r.Changed {
				fmt.Fprintln(w, path)
			}
		})
	})
	cmd.Flags().BoolVar(&checkOnly, "check", false, "change nothing; list the files that would change, and fail if there are any")
	return withPolicy(cmd)
}
