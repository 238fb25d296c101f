package dispatch_test

import (
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// outcome sends texts from one resident, and sums up what the last one did.
func outcome(t *testing.T, direct bool, texts ...string) string {
	r := newRig(t, compile(t, town+`command "flood" {}`))
	r.boot(false)
	var did []string
	r.onStep = func(_ event.Input, records []event.Record) {
		did = nil
		for _, record := range records {
			switch record := record.(type) {
			case event.Dispatched:
				did = append(did, strings.TrimSpace(record.Kind+" "+record.Context))
			case event.MenuOpened:
				did = append(did, "menu")
			case event.FalseAlarm:
				did = append(did, "dismissed")
			}
		}
	}
	for _, body := range texts {
		text := r.direct(0x11, body)
		if !direct {
			text.Direct, text.Key = false, hal.Key{}
		}
		r.hear(text)
	}
	return strings.Join(did, " + ")
}

func TestCommandsAreReadAsFrightenedPeopleTypeThem(t *testing.T) {
	for text, want := range map[string]string{
		"!FIRE!":                   "fire",
		"! fire":                   "fire",
		"!!!Fire!!! barn":          "fire barn",
		"  !fire\nsecond floor":    "fire second floor",
		"！ｆｉｒｅ":                    "fire",
		"\a!fire":                  "fire",
		"\u200b!fire":              "fire",
		"🔥 !fire: the shed":        "fire the shed",
		"!ambulance":               "ems",
		"!police, hurry":           "police hurry",
		"!S.O.S":                   "sos",
		"!help":                    "help",
		"!911":                     "menu",
		"！911！":                    "menu",
		"!9-1-1":                   "menu",
		"!911 house fire":          "fire house fire",
		"!911fire":                 "fire fire",
		"!911 2":                   "ems 2",
		"!911 flood":               "flood flood",
		"!911 come quick":          "sos come quick",
		"!911 5 people on a roof":  "sos 5 people on a roof",
		"!911 1 Elm St, he choked": "ems 1 Elm St, he choked",
		"!911 he was shot":         "ems he was shot + police he was shot",
		"!fireplace":               "",
		"!helpful":                 "",
		"!emsworth":                "",
		"!911abcde":                "",
		"!":                        "",
	} {
		for _, direct := range []bool{true, false} {
			if want == "" && direct && text == "!911abcde" {
				continue // sent direct, its "911" rightly opens the menu
			}
			if got := outcome(t, direct, text); got != want {
				t.Errorf("%q (direct %v) gave %q, want %q", text, direct, got, want)
			}
		}
	}
}

func TestWordsWithoutACommandCountOnlyWhenSentDirect(t *testing.T) {
	for text, want := range map[string]string{
		"911":                    "menu",
		"SOS":                    "sos",
		"sos we are on the roof": "sos we are on the roof",
		"911 house fire":         "fire house fire",
		"help":                   "menu",
		"please !fire":           "menu",
		"He's not BREATHING":     "menu",
		"!fier":                  "menu",
		"!991":                   "menu",
		"nice fireplace":         "",
		"sosa says hi":           "",
		"ack":                    "",
	} {
		if got := outcome(t, true, text); got != want {
			t.Errorf("%q sent direct gave %q, want %q", text, got, want)
		}
		if got := outcome(t, false, text); got != "" {
			t.Errorf("%q on the channel gave %q", text, got)
		}
	}
}

func TestAnyAnswerAtTheMenuPagesButAPlainMistake(t *testing.T) {
	for text, want := range map[string]string{
		"1": "fire", "2.": "ems", " 3)": "police", "#4": "help", "２": "ems", "!2": "ems", "1, 2": "fire + ems",
		"Medical": "ems", "FIRE!": "fire", "other": "help",
		"2 my dad fell":    "ems 2 my dad fell",
		"5":                "dismissed",
		"Sent by mistake.": "dismissed",
		"!911 5":           "dismissed",
		"5 people trapped": "fire 5 people trapped + ems 5 people trapped",
		"accident":         "ems accident + police accident",
		"no mistake":       "sos no mistake",
		"7":                "sos 7",
		"😱":                "sos 😱",
	} {
		for _, direct := range []bool{true, false} {
			if got := outcome(t, direct, "!911", text); got != want {
				t.Errorf("%q (direct %v) gave %q, want %q", text, direct, got, want)
			}
		}
	}
}
