package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

func policyCommand() *cobra.Command {
	return group("policy", "Check, test, try and apply a policy",
		policyCheckCommand(), policyFmtCommand(), policyExplainCommand(), policyTestCommand(), policyDryRunCommand(),
		policyApplyCommand(), policyHistoryCommand(), policyRollbackCommand(), policyDefaultsCommand(),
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

func loadPolicy(path string) (*policy.Policy, error) {
	rev, err := engine.ReadPolicy(path)
	if err != nil {
		return nil, err
	}
	return compile(rev, path)
}

func compile(rev policy.Revision, name string) (*policy.Policy, error) {
	p, problems := policy.Compile(rev)
	if p == nil {
		return nil, fmt.Errorf("the policy %s cannot be used:\n\n%w", name, problems)
	}
	return p, nil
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
