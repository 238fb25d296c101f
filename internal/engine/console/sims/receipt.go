package sims

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/sims"
)

// A Receipt is an incident under SIMS's names. Beyond the incident's number,
// time and status it holds only what was posted.
type Receipt struct {
	ID          string    `json:"id"`         // the incident's number
	IncidentID  string    `json:"incidentId"` // like "INC-12"
	Title       string    `json:"title"`
	Description string    `json:"description"`
	Priority    string    `json:"priority"`
	Status      string    `json:"status"` // open, in_progress once a person has accepted, or closed
	CreatedAt   time.Time `json:"createdAt"`
	UpdatedAt   time.Time `json:"updatedAt"`
	Latitude    *float64  `json:"latitude"`
	Longitude   *float64  `json:"longitude"`
	Altitude    *int      `json:"altitude"`
	Metadata    Origin    `json:"metadata"`
}

// An Origin says where a report came from, and how it was taken.
type Origin struct {
	Source    string   `json:"source"`
	DeviceID  string   `json:"device_id"`
	Duplicate bool     `json:"duplicate"`
	Warnings  []string `json:"warnings,omitempty"`
}

func receiptOf(g *engine.Gateway, taken event.SIMSReport, posted sims.Incident, warnings []string) Receipt {
	device := "xiao-esp32s3-" + posted.Device // SIMS names even a phone so
	title := "Report from " + device
	receipt := Receipt{
		ID:          strconv.Itoa(taken.Incident),
		IncidentID:  fmt.Sprint("INC-", taken.Incident),
		Title:       title,
		Description: cmp.Or(posted.Description, title),
		Priority:    posted.Priority,
		Metadata:    Origin{Source: "binary_lora", DeviceID: device, Duplicate: taken.Outcome == event.SIMSDuplicate, Warnings: warnings},
	}
	if place := posted.Place; place != nil {
		receipt.Latitude, receipt.Longitude = &place.Lat, &place.Lon
	}
	if posted.Altitude != 0 {
		receipt.Altitude = &posted.Altitude
	}
	g.View(func(v report.View) {
		now := v.State.Clock().Time
		receipt.Status, receipt.CreatedAt, receipt.UpdatedAt = "closed", now, now
		if inc := v.State.Recent(taken.Incident); inc != nil {
			receipt.Status, receipt.CreatedAt = statusOf(inc), inc.Opened
		}
	})
	return receipt
}

func statusOf(inc *dispatch.Incident) string {
	switch {
	case inc.Closure != nil:
		return "closed"
	case slices.ContainsFunc(inc.Needs, func(n *dispatch.Need) bool { return !n.Waiting() }):
		return "in_progress"
	}
	return "open"
}
