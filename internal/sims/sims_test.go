package sims

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
)

const (
	here    = "\x00\x4f\xff\x17" + "\x40\xb2\x79\xd3" // 40.2607872, -74.6999232
	nowhere = "\x00\x00\x00\x00\x00\x00\x00\x00"
	rest    = "\xfb\xff" + "MO\x01\x02\x03\xab" // -5 m, and the MAC
)

func TestAnIncidentIsReadAsSIMSWritesIt(t *testing.T) {
	place := &Place{40.2607872, -74.6999232}
	for name, c := range map[string]struct {
		data string
		want Incident
	}{
		"from a phone":          {"\x01\x08" + here + rest + "\x04fire", Incident{Priority: "medium", Place: place, Description: "fire"}},
		"no fix and no text":    {"\x01\x00" + nowhere + rest + "\x00", Incident{Priority: "critical"}},
		"a cut character":       {"\x01\x0c" + nowhere + rest + "\x05é \xe7\x81", Incident{Priority: "low", Description: "é "}},
		"flags but no media":    {"\x01\x07" + nowhere + rest + "\x01a", Incident{Priority: "high", Description: "a"}},
		"media but no flags":    {"\x01\x04" + nowhere + rest + "\x00\x02\x00im\x03\x00\x00\x00aud", Incident{Priority: "high", Image: []byte("im"), Audio: []byte("aud")}},
		"raw sound alone":       {"\x01\x16" + nowhere + rest + "\x00\x00\x00\x02\x00\x00\x00au", Incident{Priority: "high", Audio: []byte("au"), RawPCM: true}},
		"words, off the earth":  {"\x01\x00\xff\xff\xff\x7f\x00\x00\x00\x00" + rest + "\x04help", Incident{Priority: "critical", Description: "help"}},
		"odd flags and no text": {"\x01\x80" + nowhere + rest + "\x01\x02", Incident{Priority: "critical", Description: "\x02", Doubtful: true}},
	} {
		c.want.Device, c.want.Altitude = "4D4F010203AB", -5
		got, err := Parse([]byte(c.data))
		if diff := cmp.Diff(c.want, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestWhatIsNoIncidentSaysWhy(t *testing.T) {
	for want, data := range map[string]string{
		"at least 19":                  "\x01\x00" + here + rest,
		"version 2":                    "\x02\x00" + here + rest + "\x00",
		"description should have 5":    "\x01\x00" + here + rest + "\x05fire",
		"image should have 256":        "\x01\x00" + here + rest + "\x00\x00\x01x",
		"audio should have 4294967295": "\x01\x00" + here + rest + "\x00\x00\x00\xff\xff\xff\xff",
	} {
		if _, err := Parse([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOtherProgramsPacketsAreSeldomTakenForIncidents(t *testing.T) {
	random, taken := rand.NewChaCha8([32]byte{}), 0
	for i := range 20_000 {
		packet := make([]byte, headerBytes+i%210)
		_, _ = random.Read(packet)
		packet[0] = version
		if incident, err := Parse(packet); err == nil && !incident.Doubtful {
			taken++
		}
	}
	if t.Logf("%d of 20,000", taken); taken > 20 {
		t.Error("more than 1 in 1,000")
	}
}

// request is laid out as the firmware's is.
const request = `RELAY:{"id":"0001e240","method":"POST","path":"/api/incident/create","body":"{\"title\":\"Voice Report\",\"description\":\"WORDS\",\"latitude\":40.28350,\"longitude\":-74.72850}"}`

func TestARelayedIncidentIsReadEvenIfBroken(t *testing.T) {
	with := func(words string) string { return strings.Replace(request, "WORDS", words, 1) }
	place := &Place{40.2835, -74.7285}
	for text, want := range map[string]Relay{
		with("barn on fire"):           {Incident: &Incident{Description: "barn on fire", Place: place}},
		with(`he said \"help\", fell`): {Incident: &Incident{Description: `he said "help", fell`, Place: place}},
		with(`caf\\u00e9`):             {Incident: &Incident{Description: "café", Place: place}},
		with(""):                       {Incident: &Incident{Description: "Voice Report", Place: place}},
		request[:len(request)-10]:      {Incident: &Incident{Description: "WORDS"}},
		request[:126]:                  {Incident: &Incident{Description: "WOR"}},
		request[:70]:                   {Incident: &Incident{}},

		`RELAY: {"method": "post", "path": "/api/incidents", "body": {"description": "hurt", "latitude": 0, "longitude": 0}}`: {Incident: &Incident{Description: "hurt"}},

		`RELAY:{"id":"1","method":"GET","path":"/api/incident/"}`:          {},
		`RELAY:{"id":"1","method":"POST","path":"/api/incident/7/assign"}`: {},
		`RELAY_RESP:{"req_id":"1","status":201,"body":"fire"}`:             {},
		`RELAY_RESP_C:1:0/2:fire`:                                          {},
		"RELAY: Ann needs help":                                            {Typed: "Ann needs help"},
	} {
		got, ok := ParseRelay(text)
		if diff := cmp.Diff(want, got); !ok || diff != "" {
			t.Errorf("%s: %v\n%s", text, ok, diff)
		}
	}
	for _, text := range []string{"Relay: hello", "RELAY race at noon", "!fire RELAY:"} {
		if _, ok := ParseRelay(text); ok {
			t.Errorf("%q is taken for relay traffic", text)
		}
	}
}

func checkSound(t *testing.T, incident Incident) {
	if p := incident.Place; !utf8.ValidString(incident.Description) || (p != nil && (!onEarth(p.Lat, p.Lon) || *p == Place{})) {
		t.Errorf("%+v", incident)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("\x01\x04" + here + rest + "\x04fire\x02\x00im\x03\x00\x00\x00aud"))
	f.Fuzz(func(t *testing.T, data []byte) {
		incident, err := Parse(data)
		checkSound(t, incident)
		if err == nil && headerBytes+len(incident.Image)+len(incident.Audio) > len(data) {
			t.Error("more media than bytes")
		}
	})
}

func FuzzParseRelay(f *testing.F) {
	f.Add(request)
	f.Fuzz(func(t *testing.T, text string) {
		if relay, _ := ParseRelay(text); relay.Incident != nil {
			checkSound(t, *relay.Incident)
		}
	})
}
