package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"runtime"

	"github.com/tocsin-mesh/tocsin/internal/demo"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
)

// demoUser is an admin, and a responder in the demo's policy.
const demoUser = "demo"

// A demoConsole is the real console, with one user and the simulated handhelds.
type demoConsole struct {
	network
	noBrowser bool
}

// start listens, and tells the user how to get in. It returns what serves.
func (c *demoConsole) start(ctx context.Context, d *demo.Demo, out io.Writer, person bool) (serve func() error, err error) {
	if err := c.attach(d.Gateway); err != nil || c.listen == "" {
		return nil, err
	}
	c.site.Routes = append(c.site.Routes, d.Routes()...)
	c.site.Cookie = "tocsin_demo" // or it would sign a dispatcher out of the real console
	password := rand.Text()[:12]
	if err := c.site.Book.AddUser(demoUser, access.Admin, password); err != nil {
		return nil, err
	}
	entry, err := c.site.Book.EntryLink(demoUser)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", c.listen)
	if err != nil {
		return nil, err
	}
	link := c.origin(listener.Addr().(*net.TCPAddr)) + entry
	fmt.Fprintf(out, "Console: %s\nThe link works once. After that, sign in as %s with the password %s\n\n", link, demoUser, password)
	if person && !c.noBrowser {
		go openBrowser(link)
	}
	return func() error { return console.Serve(ctx, listener, console.Network(c.site)) }, nil
}

// openBrowser does nothing without a desktop, where xdg-open would start a text
// browser over the demo.
func openBrowser(link string) {
	opener := "xdg-open"
	if runtime.GOOS == "darwin" {
		opener = "open"
	} else if os.Getenv("DISPLAY") == "" && os.Getenv("WAYLAND_DISPLAY") == "" {
		return
	}
	_ = exec.Command(opener, link).Run() // the link is on the screen too
}
