package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

func policyCommand() *cobra.Command {
	return group("policy", "Check a policy and make it live",
		policyCheckCommand(), policyApplyCommand(), policyDefaultsCommand(),
	)
}

// withPolicy gives a command the --policy flag.
func withPolicy(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().String("policy", "", "policy folder or .hcl file (default DIR/policies)")
	return cmd
}

func policyPath(cmd *cobra.Command) string {
	path, _ := cmd.Flags().GetString("policy")
	return cmp.Or(path, folderOf(cmd).Policies())
}

// A checked is the result of `policy check`.
type checked struct {
	OK       bool            `json:"ok"`
	Revision string          `json:"revision,omitempty"`
	Problems policy.Problems `json:"problems"`

	revision policy.Revision
	policy   *policy.Policy
}

func check(path string) checked {
	rev, err := engine.ReadPolicy(path)
	if err != nil {
		return checked{Problems: policy.Problems{{Severity: policy.Error, Summary: err.Error()}}}
	}
	p, problems := policy.Compile(rev)
	c := checked{OK: p != nil, Problems: append(policy.Problems{}, problems...), revision: rev, policy: p}
	if c.OK {
		c.Revision = p.Revision.Short()
	}
	return c
}

func policyCheckCommand() *cobra.Command {
	return withPolicy(reporting("check", "Find every mistake in a policy", func(cmd *cobra.Command) error {
		c := check(policyPath(cmd))
		return verdict(cmd, c.OK, c, printChecked)
	}))
}

func printChecked(w io.Writer, c checked) {
	errs := 0
	for _, p := range c.Problems {
		fmt.Fprintf(w, "%s\n\n", p)
		if p.Severity == policy.Error {
			errs++
		}
	}
	if !c.OK {
		fmt.Fprintf(w, "The policy cannot be used: %s.\n", count(errs, "error"))
		return
	}
	fmt.Fprintf(w, "The policy for %s is sound: %s, %s. Revision %s.\n",
		c.policy.Town.Name, count(len(c.policy.Responders), "responder"), count(len(c.Problems), "warning"), c.Revision)
}

func policyDefaultsCommand() *cobra.Command {
	return leaf("defaults", "Print the built-in policy that lies under yours", func(cmd *cobra.Command) error {
		for _, file := range policy.Defaults() {
			if _, err := fmt.Fprintf(cmd.OutOrStdout(), "# ---- %s ----\n\n%s\n", file.Name, file.Data); err != nil {
				return err
			}
		}
		return nil
	})
}
