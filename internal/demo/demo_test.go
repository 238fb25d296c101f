package demo

import (
	"context"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

type bubbleClock struct{ start time.Time }

func (c bubbleClock) Read() hal.Reading {
	return hal.Reading{Wall: time.Now(), Uptime: time.Since(c.start), Boot: "test"}
}

func TestTheDemoPlaysACallAndThenObeysTheUser(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		d, err := Open(Config{Folder: engine.Folder(t.TempDir()), Clock: bubbleClock{time.Now()}, Out: &out})
		if err != nil {
			t.Fatal(err)
		}
		defer d.Gateway.Close()
		ctx, stop := context.WithCancel(t.Context())
		done := make(chan error)
		go func() { done <- d.Gateway.Run(ctx) }()

		typed := "nobody hi\n/off medic\nR3: !ems\n/channel r4 !ping\n/quit\nr5 !fire\n"
		if err := d.Play(ctx); err != nil {
			t.Error(err)
		} else if err := d.Converse(ctx, strings.NewReader(typed), false); err != nil {
			t.Error(err)
		}
		nodes, _ := d.Gateway.Nodes(ctx)
		for _, m := range d.members {
			if m.handle != "medic" && !d.mesh.Say(m.ID, "", false) {
				t.Errorf("%s is out of reach", m.Name)
			}
		}
		stop()
		if err := <-done; err != nil || len(nodes) != 30 {
			t.Errorf("the gateway knew %d other nodes, and ended with %v", len(nodes), err)
		}

		d.mu.Lock()
		defer d.mu.Unlock()
		story := []string{
			`Birch Lane → gateway: !fire`, `→ Engine 22: \[DISPATCH\] #1 FIRE`, `Engine 22 → gateway: !ack`, `→ 12 Birch Lane: [^\n]*Help is coming`,
			`No radio is called "nobody"`, `a text to Medic 7 failed`, `→ Engine 22: \[DISPATCH\] #2 EMS`, `PONG`,
		}
		if !regexp.MustCompile("(?s)"+strings.Join(story, ".*")).MatchString(out.String()) || strings.Contains(out.String(), "#3") {
			t.Errorf("the demo went:\n%s", &out)
		}
	})
}
