// Package demo is a township to try Tocsin in: the real engine and store, on a
// simulated mesh, with a terminal or a browser in place of every handheld.
package demo

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim"
)

//go:embed town.hcl
var townPolicy string

// A Demo is an open gateway in a simulated township.
type Demo struct {
	Gateway *engine.Gateway
	folder  engine.Folder
	mesh    *sim.Mesh
	members []member
	start   time.Time

	mu    sync.Mutex // guards what follows
	out   io.Writer
	texts map[hal.NodeID][]Text // what is on each handheld's screen
}

// A Config says how to open a demo.
type Config struct {
	Folder engine.Folder // an empty one
	Policy string        // added to the township's
	Clock  hal.Clock
	LAN    engine.LAN // optional
	Out    io.Writer  // for the transcript
}

// Open sets up a gateway in the township. The caller runs and closes it.
func Open(config Config) (*Demo, error) {
	folder := config.Folder
	if err := os.MkdirAll(folder.Policies(), 0o750); err != nil {
		return nil, err
	}
	if err := os.WriteFile(filepath.Join(folder.Policies(), "town.hcl"), []byte(townPolicy+config.Policy), 0o640); err != nil {
		return nil, err
	}
	d := &Demo{folder: folder, members: township(), out: config.Out, texts: map[hal.NodeID][]Text{}, start: time.Now()}
	var nodes []sim.Node
	for _, m := range d.members {
		nodes = append(nodes, m.Node)
	}
	d.mesh = sim.New(gateway, nodes, reach, d.deliver)

	var err error
	d.Gateway, err = engine.Open(engine.Config{
		Folder: folder, Radios: []hal.Radio{d.mesh}, LAN: config.LAN, Clock: config.Clock, Observe: d.observe,
	})
	return d, err
}

// script is the emergency that the demo plays. Each line waits for the gateway
// to have sent what a person would be answering.
var script = []struct{ handle, after, text string }{
	{"r1", "", "!fire kitchen is burning"},
	{"r1", "inside", "everyone is out, dog still inside"},
	{"engine", "[UPDATE]", "!ack"},
	{"r1", "Help is coming", ""},
}

// Play shows one call from its first text to its acceptance.
func (d *Demo) Play(ctx context.Context) error {
	d.printf("Tocsin demo: %d simulated radios, the real engine. A radio sends one text every 2.5 s.\n", len(d.members)+1)
	d.awaitPlugins(ctx)
	d.printf("\n")
	d.mu.Lock()
	d.start = time.Now()
	d.mu.Unlock()
	for _, line := range script {
		m, _ := d.member(line.handle)
		if !d.await(ctx, func() bool { return d.Gateway.Health().OK && (line.after == "" || d.hasHeard(m.ID, line.after)) }) {
			return errors.Join(ctx.Err(), fmt.Errorf("%s never got a text with %q", m.Name, line.after))
		}
		if line.text != "" {
			d.say(m, line.text, true)
		}
	}
	d.settle(ctx)
	return nil
}

// await polls for at most a minute.
func (d *Demo) await(ctx context.Context, done func() bool) bool {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	for {
		select {
		case <-ctx.Done():
			return false
		case <-time.After(50 * time.Millisecond):
			if done() {
				return true
			}
		}
	}
}

// settle waits until the gateway has said all that it has to say.
func (d *Demo) settle(ctx context.Context) {
	calm := 0
	d.await(ctx, func() bool {
		if calm++; !d.mesh.Quiet() || d.Gateway.Health().Queue > 0 {
			calm = 0
		}
		return calm == 4
	})
}

// say sends a text from a handheld, and returns it as that handheld shows it.
func (d *Demo) say(m member, text string, direct bool) Text {
	to := "gateway"
	if !direct {
		to = "channel"
	}
	d.line(m.Name, to, text)
	reached := d.mesh.Say(m.ID, text, direct)
	if !reached {
		d.printf("        (%s cannot reach the gateway)\n", m.Name)
	}
	return d.show(m.ID, Text{Text: text, Mine: true, Channel: !direct, Lost: !reached})
}

func (d *Demo) deliver(to hal.NodeID, text string) {
	d.line("gateway", d.nameOf(to), text)
	for _, m := range d.members {
		if to == m.ID || to == hal.Broadcast {
			d.show(m.ID, Text{Text: text, Channel: to == hal.Broadcast})
		}
	}
}

// hasHeard reports whether a node has had a text with some words in it.
func (d *Demo) hasHeard(id hal.NodeID, words string) bool {
	return slices.ContainsFunc(d.screen(id), func(t Text) bool { return !t.Mine && strings.Contains(t.Text, words) })
}

// observe shows what the gateway knows and no handheld would.
func (d *Demo) observe(record event.Record) {
	switch r := record.(type) {
	case event.Delivery:
		if r.Stage == hal.Failed {
			d.printf("        (a text to %s failed: %s)\n", d.nameOf(r.To), r.Detail)
		}
	case event.Ignored:
		d.printf("        (recorded and not answered: %s)\n", strings.ReplaceAll(r.Reason, "_", " "))
	case event.Advised:
		if why := strings.Join(append(r.Refused, r.Error), " "); strings.TrimSpace(why) != "" {
			d.printf("        (plugin %s was not heeded: %s)\n", r.Plugin, strings.TrimSpace(why))
		} else if len(r.Taken) > 0 {
			d.printf("        (plugin %s advised: %s)\n", r.Plugin, strings.Trim(fmt.Sprint(r.Taken), "[]"))
		}
	case event.Alarm:
		if !r.Cleared {
			d.printf("        (alarm: %s)\n", r.Detail)
		}
	}
}

func (d *Demo) nameOf(id hal.NodeID) string {
	for _, m := range d.members {
		if m.ID == id {
			return m.Name
		}
	}
	return "channel"
}

func (d *Demo) line(from, to, text string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	fmt.Fprintf(d.out, "%6.1fs %s → %s: %s\n", time.Since(d.start).Seconds(), from, to, radiotext.Clean(text))
}

func (d *Demo) printf(format string, args ...any) {
	d.mu.Lock()
	defer d.mu.Unlock()
	fmt.Fprintf(d.out, format, args...)
}
