package revise

import (
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// GuardSecrets reports how next would widen the use of the machine's files and
// environment beyond what live has. Whoever may name a secret's source and its
// origin may read anything that the gateway can, so that is left to those who
// can log in to the machine. A secret is entrusted to one module, too.
func GuardSecrets(live, next *policy.Policy) (problems policy.Problems) {
	for _, plugin := range next.Plugins {
		if !entrusted(live.Plugin(plugin.Label), plugin) {
			problems = append(problems, policy.Problem{
				Severity: policy.Error, File: plugin.File, Line: plugin.Line, Column: 1,
				Summary: fmt.Sprintf("The console cannot give plugin %q a secret", plugin.Label),
				Remedy: "Adding a secret, or changing its source, its origin or the module that uses it, " +
					"is done with `tocsin policy apply` on the gateway.",
			})
		}
	}
	for _, plugin := range live.Plugins {
		if len(problems) == 0 && !entrusted(next.Plugin(plugin.Label), plugin) {
			problems = append(problems, policy.Problem{
				Severity: policy.Warning,
				Summary:  fmt.Sprintf("This takes a secret away from plugin %q", plugin.Label),
				Remedy:   "It can be given back only on the gateway, not by a rollback from the console.",
			})
		}
	}
	return problems
}

// entrusted reports whether holder has every secret that plugin has.
func entrusted(holder, plugin *policy.Plugin) bool {
	for _, secret := range plugin.Sandbox.Secrets {
		if holder == nil || holder.Sandbox.SHA256 != plugin.Sandbox.SHA256 || !slices.Contains(holder.Sandbox.Secrets, secret) {
			return false
		}
	}
	return true
}
