package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// A progress is a bar on standard error. It draws only on a terminal, and only
// for work that takes a moment.
type progress struct {
	out   io.Writer // nil when it is not to draw
	next  time.Time
	drawn bool
}

func newProgress(cmd *cobra.Command) *progress {
	p := &progress{next: time.Now().Add(200 * time.Millisecond)}
	if isTerminal(cmd.ErrOrStderr()) {
		p.out = cmd.ErrOrStderr()
	}
	return p
}

func (p *progress) show(done, total int64) {
	const width = 40
	if p.out == nil || total <= 0 || time.Now().Before(p.next) {
		return
	}
	p.next, p.drawn = time.Now().Add(100*time.Millisecond), true
	done = min(done, total)
	fmt.Fprintf(p.out, "\rReplaying [%-*s] %3d%%", width, strings.Repeat("#", int(width*done/total)), 100*done/total)
}

func (p *progress) clear() {
	if p.drawn {
		fmt.Fprint(p.out, "\r\x1b[K")
	}
}
