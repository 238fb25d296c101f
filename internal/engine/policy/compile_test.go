package policy

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

var update = flag.Bool("update", false, "rewrite the expected problems in testdata")

const crew = `
town "Testville" { timezone = "America/New_York" }
responder "engine" {
  node  = "!00000001"
  roles = ["fire"]
}
responder "medic" {
  node  = "!00000002"
  roles = ["ems"]
}
responder "patrol" {
  node  = "!00000003"
  roles = ["police"]
}
`

func revisionOf(source string) Revision {
	return Revision{Files: []File{{Name: "town.hcl", Data: []byte(source)}}, Defaults: Defaults()}
}

func mustCompile(t testing.TB, source string) *Policy {
	t.Helper()
	p, problems := Compile(revisionOf(source))
	if p == nil {
		t.Fatal(problems)
	}
	return p
}

// TestProblems compiles the files of each archive in testdata/problems, and
// compares what is reported with its file "want".
func TestProblems(t *testing.T) {
	paths, _ := filepath.Glob("testdata/problems/*.txtar")
	if len(paths) == 0 {
		t.Fatal("no test data")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			folder, err := txtar.FS(archive)
			if err != nil {
				t.Fatal(err)
			}
			rev, err := Read(folder, "")
			if err != nil {
				t.Fatal(err)
			}
			_, problems := Compile(rev)
			want, got := &archive.Files[len(archive.Files)-1], problems.Error()+"\n"
			if *update {
				want.Data = []byte(got)
				if err := os.WriteFile(path, txtar.Format(archive), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if diff := cmp.Diff(string(want.Data), got); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestATownAndThreeRespondersAreAPolicy(t *testing.T) {
	p, problems := Compile(revisionOf(crew))
	if len(problems) > 0 {
		t.Fatal(problems)
	}
	if p.Menu.Timeout != 2*time.Minute || p.Dispatch.EscalateAfter != 2*time.Minute || p.Lockout != (Lockout{Duration: 120 * time.Minute}) ||
		p.Script("fire").Timeout != 10*time.Minute || p.Replies.QueueDepth != 15 {
		t.Errorf("the defaults are not The Operator's: %+v", p)
	}
}

func TestEveryMessageHasADefaultThatFitsOnePacket(t *testing.T) {
	p := mustCompile(t, crew)
	name := strings.Repeat("n", 24)
	for message := range catalogue {
		text, fault := p.Render(message, Holes{Number: 999, Kind: "POLICE", Words: "x", Caller: name, Responder: name, Options: p.Menu.Options()})
		if fault != nil || len(text) > hal.MaxText {
			t.Errorf("%s gives %q, %v", message, text, fault)
		}
	}
}

func TestNodeIDsAsPeoplePasteThem(t *testing.T) {
	for _, spelling := range []string{`"!aabbccdd"`, `"!AABBCCDD"`, `"0xaabbccdd"`, `"0XAABBCCDD"`, `"aabbccdd"`, `"2864434397"`, `2864434397`, `" !aabbccdd "`} {
		if p := mustCompile(t, `responder "a" { node = `+spelling+` }`); p.Responders[0].Node != 0xaabbccdd {
			t.Errorf("%s was read as %s", spelling, p.Responders[0].Node)
		}
	}
}

func TestSettingsThatAreLeftOutKeepTheirDefaults(t *testing.T) {
	p := mustCompile(t, crew+`
lockout { allow_emergencies = true }
command "sos" { aliases = ["socorro"] }
triage "fire" { timeout = "20 minutes" }
triage "help" { timeout = "1h" }
triage "police" {}
`)
	if p.Lockout.Duration != 120*time.Minute || !p.commandLabelled("sos").bare {
		t.Error("a default was lost")
	}
	for kind, want := range map[Kind]string{"fire": "20m0s inside burning", "help": "1h0m0s what hurt", "police": "10m0s", "sos": "10m0s what hurt"} {
		got := p.Script(kind).Timeout.String()
		for _, q := range p.Script(kind).Questions {
			got += " " + q.Label
		}
		if got != want {
			t.Errorf("triage for %s is %q, want %q", kind, got, want)
		}
	}
}

func TestARevisionKeepsItsOwnDefaultsAndGainsThoseItLacks(t *testing.T) {
	old := revisionOf(crew)
	old.Defaults = []File{{Name: defaultsFolder + "old.hcl", Data: []byte(`message "pong" { text = "old PONG" }`)}}
	p, problems := Compile(old)
	if p == nil {
		t.Fatal(problems)
	}
	if text, _ := p.Render(MsgPong, Holes{}); text != "old PONG" || p.Menu.Timeout == 0 {
		t.Errorf("pong = %q, menu timeout = %v", text, p.Menu.Timeout)
	}
	if old.Hash() == revisionOf(crew).Hash() {
		t.Error("the hash ignores the defaults")
	}
}

func TestReadTakesHCLFilesInNameOrder(t *testing.T) {
	file := &fstest.MapFile{Data: []byte("\n")}
	rev, err := Read(fstest.MapFS{"b.hcl": file, "A.HCL": file, "._b.hcl": file, "~$b.hcl": file, "notes.txt": file, "old/c.hcl": file}, "")
	var names []string
	for _, f := range rev.Files {
		names = append(names, f.Name)
	}
	if err != nil || !slices.Equal(names, []string{"A.HCL", "b.hcl"}) {
		t.Errorf("read %v, %v", names, err)
	}

	many := fstest.MapFS{}
	for i := range MaxFiles + 1 {
		many[fmt.Sprint(i, ".hcl")] = file
	}
	for want, folder := range map[string]fstest.MapFS{
		"ends in .txt":  {"town.hcl.txt": file},
		"no .hcl file":  {"notes.txt": file},
		"limit of 1":    {"a.hcl": {Data: make([]byte, MaxFileBytes+1)}},
		"more than 200": many,
	} {
		if _, err := Read(folder, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestDeepNestingIsRefused(t *testing.T) {
	for _, unit := range []string{"(", "[", "!", "- ", "a ? ", `"${`, "a[*].", "{a="} {
		_, problems := Compile(revisionOf("route \"r\" {\n page = " + strings.Repeat(unit, 20_000)))
		if !strings.Contains(problems.Error(), "nested more than") {
			t.Errorf("%q: %.200s", unit, problems.Error())
		}
	}
}

func FuzzCompile(f *testing.F) {
	paths, _ := filepath.Glob("testdata/problems/*.txtar")
	for _, path := range paths {
		archive, _ := txtar.ParseFile(path)
		f.Add(string(archive.Files[0].Data))
	}
	f.Add(crew + `message "page" { text = "{{#{number}}} {upper(kind)}" }`)
	f.Fuzz(func(t *testing.T, source string) {
		p, problems := Compile(revisionOf(source))
		if (p == nil) != problems.Failed() {
			t.Fatalf("policy %v with problems %v", p, problems)
		}
		if p == nil {
			return
		}
		for _, kind := range p.Kinds {
			if d := p.Decide(Call{Kind: kind}); len(d.Page) == 0 && len(p.Responders) > 0 {
				t.Errorf("%s pages nobody", kind)
			}
		}
	})
}

func FuzzTemplate(f *testing.F) {
	f.Add("{{{s== '' ? 'n\x8dneZZZ lower(words)}")
	f.Add("#{number} {{x}} {words == '' ? 'none' : lower(words)} |  | ")
	f.Fuzz(func(t *testing.T, text string) {
		pieces, err := parseTemplate(text, "number words")
		if err != nil {
			return
		}
		if got, err := (&template{pieces: pieces}).render(&Holes{Words: "w"}); err == nil && strings.TrimSpace(got) == "" {
			t.Errorf("%q renders as nothing", text)
		}
	})
}

func BenchmarkCompileDefaults(b *testing.B) {
	for b.Loop() {
		mustCompile(b, crew)
	}
}
