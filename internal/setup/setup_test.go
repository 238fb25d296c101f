package setup

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// imported spells a roster as "!00000001=fire,ems !00000002=police".
func imported(source string) (string, error) {
	var roster Roster
	err := roster.Import(strings.NewReader(source))
	var spelled []string
	for _, r := range roster.Responders {
		spelled = append(spelled, fmt.Sprintf("%s=%s", r.Node, strings.Join(r.Roles, ",")))
	}
	return strings.Join(spelled, " "), err
}

// compiled is what `policy check` makes of a roster's files.
func compiled(t *testing.T, roster *Roster) *policy.Policy {
	t.Helper()
	dir := t.TempDir()
	if _, err := must(Open(dir, true)).Write(roster); err != nil {
		t.Fatalf("%v\n%s", err, roster.hcl())
	}
	p, problems := policy.Compile(must(policy.Read(os.DirFS(dir), "")))
	if p == nil {
		t.Fatal(problems)
	}
	return p
}

func TestTheTableIsReadHoweverItWasSaved(t *testing.T) {
	source := string(must(os.ReadFile("testdata/operator.py")))
	windows := strings.ReplaceAll(source, "\n", "\r\n")
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "BOM": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	} {
		got, err := imported(must(e.NewEncoder().String(windows)))
		if want := "!0a0b0c01=police !0a0b0c02=fire !0a0b0c03=ems"; got != want || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

var edited = map[string]string{
	`RESPONDERS = {"!FIRE": " !0000000A ", "!ems": "!0000000a",}`:                   "!0000000a=fire,ems",
	`RESPONDERS: dict[str, str | None] = {'!fire': 0xA, '!ems': 11, '!police': ''}`: "!0000000a=fire !0000000b=ems",
	`RESPONDERS = {'!fire': ['!0000000a', u'!0000000b'], '!sos': '^all'}`:           "!0000000a=fire !0000000b=fire",
	`RESPONDERS = {'!medical': ('!0000000a'), '!911': None}`:                        "!0000000a=ems",
	`RESPONDERS = {'!fire': '!0000000a', '!fire': '!0000000b'}`:                     "!0000000b=fire",
	"\tRESPONDERS = \\\n{\n#'!ems': '!0000000b',\n'!fire': '!0000000a'}":            "!0000000a=fire",
	"HOUSE = '!0000000a'\nRESPONDERS = {'!fire': HOUSE}\nHOUSE = None":              "!0000000a=fire",
	"RESPONDERS = {'!ems': 10}\nRESPONDERS = {'!fire': 11}":                         "!0000000b=fire",
	"RESPONDERS = {'!fire': 10}\nRESPONDERS['!fire'] = '!0000000b'":                 "!0000000b=fire",
	"print('it's broken)\nRESPONDERS = {'!fire': 10}":                               "!0000000a=fire",
}

func TestTheTableIsReadHoweverItWasEdited(t *testing.T) {
	for source, want := range edited {
		if got, err := imported(source); got != want || err != nil {
			t.Errorf("%s\ngot %q, %v; want %q", source, got, err, want)
		}
	}
}

var refused = map[string]string{
	"# RESPONDERS = {'!fire': 10}":                               "there is no RESPONDERS table",
	"RESPONDERS = {'!fire': None}":                               "names no node",
	"RESPONDERS = {\n'!fire': '!aabbcc'}":                        `line 2: "!aabbcc" has 6 digits`,
	"RESPONDERS = {'!fire': '!0000000a'\n'!ems': 11}":            `line 2: expected "," or "}" before "!ems"`,
	"RESPONDERS = {'!fire': !0000000a}":                          "expected a node id like '!aabbccdd'",
	"RESPONDERS = {'!fire': ‘!0000000a’}":                        "word processor's quotation mark",
	"RESPONDERS = {'!fire': '!0000000a,\n}":                      "lacks its closing quotation mark",
	"RESPONDERS = {'!fire': 10,":                                 "ends inside the table",
	"RESPONDERS = {'!fire': os.getenv('FIRE')}":                  `"os" has no plain value`,
	"A = 10\nif night:\n  A = 11\nRESPONDERS = {'!fire': A}":     `line 4: "A" has no plain value`,
	"A = 10 if night else 11\nRESPONDERS = {'!fire': A}":         `"A" has no plain value`,
	"RESPONDERS = json.load(f)":                                  "line 1: RESPONDERS is set by code",
	"RESPONDERS = {'!fire': 10} | more":                          "set by code",
	"RESPONDERS = {'!fire': 10}\nRESPONDERS.update(more)":        "line 2: RESPONDERS is set by code",
	"RESPONDERS = {'!fire': 10}\ndel RESPONDERS['!fire']":        "line 2: RESPONDERS is set by code",
	"RESPONDERS = {'!fire': 10}\nif night:\n  RESPONDERS = {}":   "line 3: RESPONDERS is set by code",
	"RESPONDERS = {'!a': [7]}\nRESPONDERS['!a'].append(8)":       "line 2: RESPONDERS is set by code",
	"RESPONDERS = {'!a': [7]}\nRESPONDERS['!a'] += [8]":          "line 2: RESPONDERS is set by code",
	"A = [7]\nA += [8]\nRESPONDERS = {'!fire': A}":               `"A" has no plain value`,
	"RESPONDERS = {'!911': 10}":                                  `"!911" is no kind of emergency`,
	"RESPONDERS = {'!a\"${b}': 10}":                              "cannot be a command",
	"RESPONDERS = {'!fire': " + strings.Repeat("[", 9000):        "expected a node id",
	"RESPONDERS = {'!fire': [" + strings.Repeat("7,", 201) + "]": "more than 200 nodes",
}

func TestWhatOnlyPythonCouldWorkOutIsRefusedWithItsLine(t *testing.T) {
	for source, want := range refused {
		if got, err := imported(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80s\ngot %q, %v; want %q", source, got, err, want)
		}
	}
	if _, err := imported(strings.Repeat(" ", maxSourceBytes+1)); err == nil || !strings.Contains(err.Error(), "over 1 MiB") {
		t.Errorf("a huge file: %v", err)
	}
}

func TestImportedCommandsPageWhomTheyDid(t *testing.T) {
	var roster Roster
	source := `RESPONDERS = {'!fire': '!eeff0011', '!sos': 11, '!flood': 12, '!help': None, '!cow': None}`
	if err := roster.Import(strings.NewReader(source)); err != nil {
		t.Fatal(err)
	}
	roster.Describe(nil)
	p := compiled(t, &roster)
	for kind, want := range map[policy.Kind]string{"fire": "fire", "sos": "sos", "flood": "flood", "help": "fire sos flood", "cow": "fire sos flood"} {
		if got := strings.Join(p.Decide(policy.Call{Kind: kind}).Page, " "); got != want {
			t.Errorf("!%s pages %q, want %q", kind, got, want)
		}
	}
	if len(roster.Warnings) != 1 || !strings.Contains(roster.Warnings[0], "!eeff0011 is one of The Operator's example ids") {
		t.Errorf("warnings: %q", roster.Warnings)
	}
}

func FuzzWhateverIsImportedCompiles(f *testing.F) {
	f.Add(string(must(os.ReadFile("testdata/operator.py"))))
	for _, sources := range []map[string]string{edited, refused} {
		for source := range sources {
			f.Add(source)
		}
	}
	f.Fuzz(func(t *testing.T, source string) {
		var roster Roster
		if roster.Import(strings.NewReader(source)) != nil {
			return
		}
		roster.Describe(nil)
		if got := len(compiled(t, &roster).Responders); got != len(roster.Responders) {
			t.Errorf("%d responders of %d", got, len(roster.Responders))
		}
	})
}

func FuzzANodesNameStaysText(f *testing.F) {
	for _, name := range []string{
		"Engine 22", "", "🚒", "22", `back\`, `${file("x")}`, "%{ if a }", "$${a} %%{b} $$${c}", "\"\n}\nresponder \"evil\" {",
		strings.Repeat("é", 39), strings.Repeat("\u0958", 13), "\u202e\x1b[2J",
	} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		roster := Roster{Responders: []Responder{{Node: 1, Roles: []string{"fire"}}, {Node: 2, Roles: []string{"fire"}}}}
		roster.Describe([]Node{{ID: 1, Name: name, Key: hal.Key{1}}, {ID: 2, Name: name}})
		var got []Responder
		for _, r := range compiled(t, &roster).Responders {
			got = append(got, Responder{Label: r.Label, Name: r.Name, Node: r.Node, Key: r.Key, Roles: r.Roles})
		}
		if diff := cmp.Diff(roster.Responders, got); diff != "" {
			t.Error(diff)
		}
	})
}

func TestANodeIsFoundByIDOrByANameThatFitsOnlyIt(t *testing.T) {
	known := []Node{{ID: 1, Name: "Engine 22", ShortName: "E22"}, {ID: 2, Name: "Medic"}, {ID: 3, Name: "medic"}, {ID: 4, Name: "!00000001", ShortName: "2"}}
	for text, want := range map[string]string{
		"engine 22": "!00000001", "e22": "!00000001", "!00000001": "!00000001", "0x99": "!00000099",
		"Medic": "fits the nodes [!00000002 !00000003]", "2": "fits the nodes", "Engine": "knows no node named", "": "not a node id",
	} {
		id, err := FindNode(text, known)
		if got := fmt.Sprint(id, err); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestNothingIsOverwritten(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "policies")
	roster := Roster{Responders: []Responder{{Label: "a", Name: "A", Node: 1, Roles: DefaultRoles}}}
	late := must(Open(dir, true))
	must(must(Open(dir, false)).Write(&Roster{}))
	starter := must(os.ReadFile(filepath.Join(dir, TownFile)))

	if _, err := late.Write(&roster); !errors.Is(err, os.ErrExist) || len(must(os.ReadDir(dir))) != 1 {
		t.Errorf("writing over a file that came meanwhile: %v", err)
	}
	if _, err := Open(dir, false); err == nil {
		t.Error("the starter would be written twice")
	}
	if wrote := must(must(Open(dir, true)).Write(&roster)); !cmp.Equal(wrote, []string{filepath.Join(dir, RespondersFile)}) {
		t.Errorf("beside the starter it wrote %q", wrote)
	}
	if _, err := Open(dir, true); err == nil {
		t.Error("responders would be written twice")
	}
	if !bytes.Equal(starter, must(os.ReadFile(filepath.Join(dir, TownFile)))) {
		t.Error("the starter changed")
	}
}

func TestAFileInTheFoldersPlaceIsNotTakenForAPolicy(t *testing.T) {
	path := filepath.Join(t.TempDir(), "policies")
	must(os.Create(path)).Close()
	if _, err := Open(path, false); err == nil || !strings.Contains(err.Error(), "not a directory") {
		t.Error(err)
	}
}
