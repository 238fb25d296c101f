package doctor

import (
	"errors"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

const noPolicy = "There is no working policy to check against"

// An editedPolicy is the policy folder as it stands.
type editedPolicy struct {
	err      error // in reading it
	policy   *policy.Policy
	problems policy.Problems
}

func readEdits(folder engine.Folder) editedPolicy {
	revision, err := engine.ReadPolicy(folder.Policies())
	if err != nil {
		return editedPolicy{err: err}
	}
	p, problems := policy.Compile(revision)
	return editedPolicy{policy: p, problems: problems}
}

func (e *exam) checkPolicy() (findings []Finding) {
	consequence := "The gateway cannot start"
	if e.gateway.status.Revision != "" {
		consequence = "The last policy that was applied stays live"
	}
	switch edited := e.edited; {
	case errors.Is(edited.err, policy.ErrNoFiles):
		return []Finding{Policy.fault("%s has no .hcl file. %s", e.folder.Policies(), consequence).mend("Run `tocsin init`, or name the gateway's folder with --dir")}
	case edited.err != nil:
		return []Finding{Policy.fault("%s: %v", consequence, edited.err).mend("Put the policy files back in %s, where this user can read them", e.folder.Policies())}
	case edited.policy == nil:
		first := edited.problems[slices.IndexFunc(edited.problems, func(p policy.Problem) bool { return p.Severity == policy.Error })]
		return []Finding{Policy.fault("The policy folder has an error%s: %s %s", where(first), sentence(first.Summary), consequence).
			mend("%s `tocsin policy check` shows every error", first.Remedy)}
	}
	if unapplied := e.gateway.status.Unapplied; unapplied != "" {
		findings = append(findings, Policy.warn("The policy folder differs from the live revision, %s", e.gateway.status.Revision).mend("%s", unapplied))
	}
	if warnings := e.edited.problems; len(warnings) > 0 {
		findings = append(findings, Policy.warn("The policy has a warning%s: %s", where(warnings[0]), warnings[0].Summary).
			mend("%s `tocsin policy check` shows every warning", warnings[0].Remedy))
	}
	switch e.gateway.condition {
	case neverRun:
		return orElse(findings, Policy.ok("The policy compiles, and the first start will apply it"))
	case unreadable, outOfReach:
		return append(findings, Policy.skip("The policy compiles, but the live revision cannot be read to compare with it"))
	}
	return orElse(findings, Policy.ok("The folder is the live revision, %s", e.gateway.status.Revision))
}

func where(p policy.Problem) string {
	if p.Line == 0 {
		return ""
	}
	return " at " + policy.Source{File: p.File, Line: p.Line}.String()
}
