package policy

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// The messages are people's own, from disasters, with their publishers' labels.
// This holds the figures in the manual to what the defaults really do.
func TestTheManualGivesTheEmergencyWordsTrueFigures(t *testing.T) {
	root := filepath.Join("..", "..", "..")
	f, err := os.Open(filepath.Join(root, "..", "shared", "data", "messages", "disaster_messages.csv"))
	if err != nil {
		t.Skip("needs the shared data beside the repository:", err)
	}
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	manual, err := os.ReadFile(filepath.Join(root, "docs", "performance.md"))
	if err != nil {
		t.Fatal(err)
	}

	menu := mustCompile(t, crew).Menu
	column := func(row []string, name string) string { return row[slices.Index(rows[0], name)] }
	all, caught := map[bool]int{}, map[bool]int{}
	for _, row := range rows[1:] {
		urgent := column(row, "medical_help") == "1" || column(row, "search_and_rescue") == "1"
		if all[urgent]++; menu.Alarming(radiotext.Words(column(row, "message"))) {
			caught[urgent]++
		}
	}
	for urgent, n := range all {
		if figure := fmt.Sprintf("%.0f%% (%d of %d)", 100*float64(caught[urgent])/float64(n), caught[urgent], n); !strings.Contains(string(manual), figure) {
			t.Errorf("among messages with urgent = %v, the menu opens for %s", urgent, figure)
		}
	}
}

func TestAPluginsTextIsKeptOffTheAirIfItClaimsTooMuch(t *testing.T) {
	p := mustCompile(t, crew)
	for _, text := range []string{
		"Help is on the way.", "HELP IS COMING", "Stay put, an ambulance will arrive soon.", "I have dispatched a unit.", "We've notified the police.",
		"Firefighters are en route.", "ETA 5 minutes", "They'll be there shortly.", "I am sending someone.", "La ayuda está en camino.",
		"This incident is cancelled.", "Your call has been closed.", "Help\u200b is\ncoming",
		"[DISPATCH] #4 FIRE", "［SOS］ ok", "CANCELLED #1", "!safe", "Now send !safe please", "! close 1",
	} {
		if p.Objection(radiotext.Clean(text)) == "" {
			t.Errorf("%q would go out", text)
		}
	}
	for _, text := range []string{
		"Is anyone inside?", "Where is the smoke coming from? Is someone hurt?", "Get out now! Help your neighbour if you can.",
		"Press hard on the wound. Is he breathing?", "Town Hall, 1.2 km north (open all night).", "A storm is on the way.",
	} {
		if why := p.Objection(text); why != "" {
			t.Errorf("%q is held back: %s", text, why)
		}
	}
}
