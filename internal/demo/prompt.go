package demo

import (
	"bufio"
	"context"
	"io"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const usage = `
Your turn. Type a radio's handle and a text, like:

  r2 !911              residents are r1 to r18
  engine !enroute      responders are engine, police, medic and chief
  r4 !shelter          ask a plugin; a text with no command is chat
  /channel r3 !help    send on the open channel
  /off engine          switch a radio off, and /on again
  /who                 list the radios
  /quit

From another terminal: tocsin incidents --dir %s

`

// Converse lets the user type as any node, until the input or ctx ends. Input
// that is not from a person waits for the answers to each line before the next.
func (d *Demo) Converse(ctx context.Context, in io.Reader, person bool) error {
	d.printf(usage, d.folder)
	lines := make(chan string)
	scanner := bufio.NewScanner(in)
	go func() {
		defer close(lines)
		for scanner.Scan() {
			select {
			case lines <- scanner.Text():
			case <-ctx.Done():
				return
			}
		}
	}()
	for {
		select {
		case <-ctx.Done():
			return nil
		case line, ok := <-lines:
			if !ok {
				return scanner.Err()
			}
			if quit := d.obey(line); quit {
				return nil
			}
			if !person {
				d.settle(ctx)
			}
		}
	}
}

func (d *Demo) obey(line string) (quit bool) {
	first, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
	switch strings.ToLower(first) {
	case "":
	case "/quit", "quit", "exit":
		return true
	case "/help", "help", "?":
		d.printf(usage, d.folder)
	case "/who":
		for _, m := range d.members {
			d.printf("  %-8s %s  %s\n", m.handle, m.ID, m.Name)
		}
	case "/off", "/on":
		if m, ok := d.member(rest); ok {
			d.mesh.Switch(m.ID, strings.EqualFold(first, "/on"))
			d.printf("        (%s is %s)\n", m.Name, strings.ToLower(first[1:]))
		}
	case "/channel":
		d.typeAs(rest, false)
	default:
		d.typeAs(line, true)
	}
	return false
}

func (d *Demo) typeAs(line string, direct bool) {
	handle, text, _ := strings.Cut(strings.TrimSpace(line), " ")
	m, ok := d.member(handle)
	switch text = strings.TrimSpace(text); {
	case !ok:
	case text == "":
		d.printf("Put a text after the handle, like: %s !ping\n", m.handle)
	case len(text) > hal.MaxText:
		d.printf("A radio text holds at most %d bytes.\n", hal.MaxText)
	default:
		d.say(m, text, direct)
	}
}

// member finds a radio by handle, or tells the user that there is none.
func (d *Demo) member(handle string) (member, bool) {
	handle = strings.Trim(handle, " :>@")
	for _, m := range d.members {
		if strings.EqualFold(m.handle, handle) {
			return m, true
		}
	}
	d.printf("No radio is called %q. Start with a handle, like: r2 !911. /who lists them.\n", handle)
	return member{}, false
}
