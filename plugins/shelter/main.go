// Shelter is the bundled plugin that answers !shelter with the way to the nearest one.
package main

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/tocsin-mesh/tocsin/sdk"
)

type config struct {
	Shelters []shelter `json:"shelters" required:"true" doc:"each with a name, lat, lon and, if you like, a note"`
	Miles    bool      `json:"miles" doc:"give distances in miles and feet"`
}

type shelter struct {
	Name string   `json:"name"`
	Lat  *float64 `json:"lat"` // nil if it was forgotten, which 0 would hide
	Lon  *float64 `json:"lon"`
	Note string   `json:"note"`
}

// maxNameBytes leaves room in one packet for the way there.
const maxNameBytes = 80

var plugin = sdk.Plugin[config]{
	Name:        "shelter",
	Version:     "1.0.0",
	Description: "Answers !shelter with the nearest shelter, how far it is and which way",
	Wants:       sdk.Wants{Actions: []sdk.Action{sdk.ActionReply}},
	Check:       check,
	Commands:    map[string]sdk.Handler[config]{"shelter": answer},
}

func init() { sdk.Register(plugin) }

func main() {}

func check(c config) error {
	if len(c.Shelters) == 0 {
		return errors.New(`shelters is empty: add one like { name = "High school", lat = 40.29, lon = -74.73 }`)
	}
	for i, s := range c.Shelters {
		switch {
		case strings.TrimSpace(s.Name) == "" || len(s.Name) > maxNameBytes:
			return fmt.Errorf("shelter %d needs a name of at most %d bytes", i+1, maxNameBytes)
		case s.Lat == nil || s.Lon == nil || math.Abs(*s.Lat) > 90 || math.Abs(*s.Lon) > 180:
			return fmt.Errorf("shelter %q needs a lat from -90 to 90 and a lon from -180 to 180", s.Name)
		}
	}
	return nil
}
