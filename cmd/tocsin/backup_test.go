package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func (s *station) exits(want int, words string, args ...string) string {
	s.t.Helper()
	out, status := s.command(args...)
	if status != want || !strings.Contains(out+s.log.String(), words) {
		s.t.Fatalf("%v gave %d, not %d with %q:\n%s\n%s", args, status, want, words, out, s.log.String())
	}
	return out
}

func TestABackupOfARunningGatewayCarriesOnElsewhere(t *testing.T) {
	t.Parallel()
	s, file := newStation(t).unpaced(), filepath.Join(t.TempDir(), "town.zip")
	s.start()
	s.node.Direct(resident, "!fire kitchen")
	s.expect(engineNode, "#1 FIRE")
	s.exits(0, "Saved", "backup", file)
	s.exits(1, "is there already", "backup", file)
	s.exits(1, "stop it, then restore", "restore", file)
	s.exits(0, "Open, and paged for until accepted: #1", "restore", "--check", file)
	key := s.exits(0, "", "audit", "key")

	spare := newStation(t).unpaced()
	spare.exits(0, "What was here is now in", "restore", file)
	spare.start()
	spare.node.Direct(engineNode, "!ack 1")
	spare.expect(resident, "accepted call #1")
	spare.exits(0, "the same decisions for all", "audit", "verify", "--replay", "--key", key)

	export, path := spare.exits(0, `"from":"backup"`, "audit", "export"), filepath.Join(t.TempDir(), "log.jsonl")
	s.must(os.WriteFile(path, []byte(export), 0o600))
	s.exits(0, "It is whole", "audit", "verify", "--log", path, "--key", key)
	s.must(os.WriteFile(path, []byte(export[:strings.LastIndex(export, "\n{")]), 0o600))
	s.exits(1, "its end was cut off", "audit", "verify", "--log", path)
}

func TestAnOldBackupPagesNobodyUnasked(t *testing.T) {
	t.Parallel()
	s, file := newStation(t).unpaced(), filepath.Join(t.TempDir(), "town.zip")
	s.writePolicy(townPolicy + `retention { resume_within = "0s" }`)
	s.start()
	s.node.Direct(resident, "!fire kitchen")
	s.expect(engineNode, "#1 FIRE")
	s.kill()
	s.must(os.WriteFile(file, []byte(s.exits(0, "to standard output", "backup", "-")), 0o600))
	s.exits(1, "--incidents close", "restore", file)
	s.exits(0, "Closed, with no text to anyone: #1", "restore", file, "--incidents", "close")
	if all := query[[]report.Incident](s, "incidents", "--all"); len(all) != 1 || s.status().OpenIncidents != 0 {
		t.Errorf("%+v", all)
	}
}

func TestTheBackupAndAuditPagesWorkAsWritten(t *testing.T) {
	t.Parallel()
	for _, page := range []string{"backup.md", "audit.md"} {
		s := newStation(t)
		s.exits(0, "", "policy", "apply", "--reason", "first")
		follow(t, page, s.dir)
	}
}
