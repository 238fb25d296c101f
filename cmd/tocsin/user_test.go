package main

import (
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/creack/pty"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
)

func TestTokensAreAuditedWhetherOrNotTheGatewayRuns(t *testing.T) {
	t.Parallel()
	s := newStation(t)
	s.start()
	secret, _ := s.command("token", "create", "--role", "responder", "--name", "R-01")
	s.stop()
	s.command("token", "revoke", "--name", "R-01")

	log, _ := s.command("audit", "export")
	for _, want := range []string{"created token", "revoked token", "for R-01 (responder) on the command line"} {
		if !strings.Contains(log, want) {
			t.Errorf("the log lacks %q:\n%s", want, log)
		}
	}
	if strings.Contains(log, strings.TrimSpace(secret)) {
		t.Errorf("the log holds the token %q", secret)
	}
	if out, status := s.command("audit", "verify", "--replay"); status != exitOK {
		t.Error(out, s.log.String())
	}
}

func TestAPasswordTypedAtATerminalIsNotShown(t *testing.T) {
	t.Parallel()
	s := newStation(t)
	cmd := exec.CommandContext(s.context(), program, "user", "add", "--dir", s.dir, "--role", "admin", "--name", "chief")
	terminal, err := pty.Start(cmd)
	s.must(err)
	defer terminal.Close()
	var screen lockedBuffer
	go func() { _, _ = io.Copy(&screen, terminal) }()
	for _, prompt := range []string{"New password:", "Again:"} {
		s.await(prompt, func() bool { return strings.Contains(screen.String(), prompt) })
		_, err := terminal.WriteString("typed unseen\r")
		s.must(err)
	}
	s.must(cmd.Wait())

	book, err := access.Open(filepath.Join(s.dir, "data", access.FileName))
	s.must(err)
	s.must(book.CheckPassword("chief", "typed unseen"))
	if strings.Contains(screen.String(), "unseen") {
		t.Errorf("the screen shows %q", screen.String())
	}
}
