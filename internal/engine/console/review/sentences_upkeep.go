package review

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

func (narrator) checkpoint(c audit.Checkpoint) string {
	if c.Key.IsZero() {
		return "The log has a checkpoint here, unsigned because the gateway's key could not be read."
	}
	return "The gateway signed the log up to here."
}

func (narrator) forgotten(r event.Forgotten) string {
	return fmt.Sprintf("Forgotten for their age: %d radios, %d positions and %d entries of the inbox.", r.Nodes, r.Positions, r.Inbox)
}

func (narrator) pruned(r event.Pruned) string {
	why := "for their age"
	if r.ForRoom {
		why = "to make room"
	}
	return fmt.Sprintf("Removed %s: %d lines of the log, %d closed incidents and %d old policies.", why, r.Lines, r.Incidents, r.Revisions)
}

func (n narrator) recovered(r event.Recovered) string {
	asOf := r.AsOf.In(n.zone).Format("2006-01-02 15:04")
	switch r.From {
	case event.FromBackup:
		return fmt.Sprintf("%s restored a backup that ends at %s.", r.By, asOf)
	case event.FromPartOfLog:
		return fmt.Sprintf("The store was damaged, and was set aside. What happened after %s is lost.", asOf)
	case event.FromNothing:
		return "The store was damaged, and was set aside. Nothing could be read from it."
	}
	return "The store was damaged, and was set aside. No open incident was lost."
}
