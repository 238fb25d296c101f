package engine

import (
	"cmp"
	"context"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// A Change asks for a revision to go live.
type Change struct {
	Revision policy.Revision `json:"revision"`
	By       string          `json:"by"`
	Reason   string          `json:"reason"`
	// Replaces is the live revision as the asker knew it, or "" for none. The
	// change is refused if someone else has applied another meanwhile.
	Replaces policy.Hash   `json:"replaces"`
	Rollback bool          `json:"rollback,omitempty"`
	DryRun   *event.DryRun `json:"dry_run,omitempty"`
}

// Apply makes a revision live between two inputs, once its new plugins have
// started. Open incidents carry on. If it fails, the old revision stays.
func (g *Gateway) Apply(ctx context.Context, change Change) error {
	next, problems := policy.Compile(change.Revision)
	if next == nil {
		return problems
	}
	packed, err := packRevision(change.Revision)
	if err != nil {
		return err
	}
	g.applying.Lock()
	defer g.applying.Unlock()
	fresh, err := g.prepareAll(ctx, next, !change.Rollback) // no plugin may stand in the way of going back

	g.mu.Lock()
	defer g.mu.Unlock()
	if err = cmp.Or(err, ctx.Err(), g.mayReplace(change.Replaces)); err != nil || !g.running {
		for _, s := range fresh {
			g.retire(s, 0)
		}
	}
	if err != nil {
		return err
	}
	if g.policy != nil {
		g.saver.pending.Retired[string(g.policy.Revision)] = g.saver.pending.Mark.Head.Seq
	}
	g.policy = next
	g.keepPacked(packed)
	applied := event.Input{Policy: &event.PolicyApplied{
		Revision: string(next.Revision), Previous: string(change.Replaces), Rollback: change.Rollback, DryRun: change.DryRun,
		By: tidy(change.By), Reason: tidy(change.Reason),
	}}
	if !g.running {
		// A stopped gateway comes up for this one input, so that its clock moves on as after any outage.
		g.beginBriefly(next.Revision)
		g.step(applied)
		return g.end()
	}
	g.bridges.Adopt(next)
	g.step(applied)
	g.switchPlugins(fresh)
	g.save()
	if g.rouse(); g.saver.failure != nil {
		return fmt.Errorf("the policy is live but is not saved yet: %w", g.saver.failure)
	}
	return nil
}

func (g *Gateway) mayReplace(live policy.Hash) error {
	switch {
	case g.saver.failure != nil:
		return fmt.Errorf("a new policy would not outlast a restart, because nothing can be saved: %w", g.saver.failure)
	case g.policy != nil && g.policy.Revision != live:
		return fmt.Errorf("revision %s went live meanwhile: look at `tocsin policy history`, and try again", g.policy.Revision.Short())
	}
	return nil
}

// MaxReason is the longest reason, in bytes, that a Change keeps.
const MaxReason = 1000

func tidy(text string) string { return radiotext.Cut(radiotext.Clean(text), MaxReason) }

func (g *Gateway) folderPolicy() (*policy.Policy, policy.Revision, error) {
	rev, err := ReadPolicy(g.config.Folder.Policies())
	if err != nil {
		return nil, rev, err
	}
	p, problems := policy.Compile(rev)
	if p == nil {
		return nil, rev, problems
	}
	return p, rev, nil
}

// adoptFolder makes the folder's policy the first revision.
func (g *Gateway) adoptFolder() error {
	p, rev, err := g.folderPolicy()
	if err != nil {
		return err
	}
	g.policy = p
	return g.keepRevision(rev)
}

// Unapplied says how the policy folder differs from the live revision, or
// returns "" if it does not.
func (g *Gateway) Unapplied() string {
	g.mu.Lock()
	live := g.policy.Revision
	g.mu.Unlock()

	rev, err := ReadPolicy(g.config.Folder.Policies())
	switch {
	case err != nil:
		return fmt.Sprintf("The live policy is the one that was last applied. The folder cannot be used: %v.", err)
	case rev.Hash() == live:
		return ""
	case g.onlyDefaultsDiffer(rev, live):
		return "This release has new default texts and settings. `tocsin policy apply` takes them on."
	}
	return "The policy folder has edits that are not live. Check them with `tocsin policy check`, then run `tocsin policy apply`."
}

func (g *Gateway) onlyDefaultsDiffer(rev policy.Revision, live policy.Hash) bool {
	if g.store == nil {
		return false
	}
	old, err := readRevision(g.store, string(live))
	old.Defaults = rev.Defaults
	return err == nil && old.Hash() == rev.Hash()
}
