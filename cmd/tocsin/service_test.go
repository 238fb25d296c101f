package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// packaging/check tries the rest, as root, on the installed package.
func TestWhichCommandsMeanTheServicesFolder(t *testing.T) {
	s := service{folder: t.TempDir()}
	elsewhere, gateway := t.TempDir(), newStation(t).dir
	for _, c := range []struct {
		line, from, variable string
		root, want           bool
	}{
		{line: "status", from: elsewhere, root: true, want: true},
		{line: "init", from: elsewhere, want: true},
		{line: "status", from: gateway},
		{line: "policy apply", from: gateway, root: true, want: true},
		{line: "status --dir .", from: gateway, root: true},
		{line: "status", from: elsewhere, variable: gateway, root: true},
		{line: "demo", from: elsewhere, root: true},
		{line: "field status", from: elsewhere, root: true},
		{line: "plugin new mine", from: elsewhere, root: true},
		{line: "plugin install mine.wasm", from: elsewhere, root: true, want: true},
		{line: "policy fmt --policy policies", from: gateway, root: true},
		{line: "policy fmt --policy policies/town.hcl", from: s.folder, root: true, want: true},
		{line: "policy apply --policy policies", from: gateway, root: true, want: true},
	} {
		t.Chdir(c.from)
		t.Setenv("TOCSIN_DIR", c.variable)
		cmd, args, err := rootCommand().Find(strings.Fields(c.line))
		if err != nil || cmd.ParseFlags(args) != nil {
			t.Fatal(c.line, err)
		}
		if got := s.isImplied(cmd, c.root); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
		if absent := (service{folder: filepath.Join(elsewhere, "absent")}); absent.isImplied(cmd, c.root) {
			t.Errorf("%s means a service that is not installed", c.line)
		}
	}
}

func TestTheUnitRunsTheProgramAndFolderThatCommandsLookFor(t *testing.T) {
	unit, err := os.ReadFile("../../packaging/tocsin.service")
	if want := "\nExecStart=" + packaged.program + " run --dir " + packaged.folder + " "; !strings.Contains(string(unit), want) {
		t.Errorf("the unit lacks %q: %v", want, err)
	}
}
