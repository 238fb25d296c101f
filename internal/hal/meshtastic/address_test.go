package meshtastic

import (
	"testing"
	"time"
)

func TestAddressesAreRead(t *testing.T) {
	both := modemLines{dtr: true, rts: true}
	for _, c := range []struct {
		text, name string
		gap        time.Duration
		lines      modemLines
	}{
		{"auto", "auto", defaultTextGap, both},
		{"auto?text_gap=6s&rts=off", "auto", 6 * time.Second, modemLines{dtr: true}},
		{"/dev/ttyUSB0", "serial:///dev/ttyUSB0", defaultTextGap, both},
		{"serial:///dev/ttyACM0?dtr=0&rts=false", "serial:///dev/ttyACM0", defaultTextGap, modemLines{}},
		{"/dev/serial/by-id/usb-A_48:CA#1%-if00", "serial:///dev/serial/by-id/usb-A_48:CA#1%-if00", defaultTextGap, both},
		{"tcp://radio.local", "tcp://radio.local:4403", defaultTextGap, both},
		{" tcp://127.0.0.1:9/?text_gap=0 ", "tcp://127.0.0.1:9", 0, both},
		{"tcp://[::1]", "tcp://[::1]:4403", defaultTextGap, both},
	} {
		got, err := parseAddress(c.text)
		if err != nil || got.String() != c.name || got.textGap != c.gap || got.lines != c.lines {
			t.Errorf("%q is read as %v, gap %v, lines %+v, error %v", c.text, got, got.textGap, got.lines, err)
		}
	}
}

func TestBadAddressSaysWhatToWrite(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "write auto, serial:///dev/ttyUSB0 or tcp://HOST:4403",
		"127.0.0.1:4403":          "tcp://HOST:4403",
		"ble://aa:bb":             "write auto",
		"serial://dev/ttyUSB0":    "three slashes",
		"serial:///dev/":          "name the port itself",
		"tcp://":                  "write tcp://HOST",
		"tcp://radio/api":         "write tcp://HOST",
		"tcp://me@radio":          "write tcp://HOST",
		"tcp://::1":               "[brackets]",
		"tcp://radio:70000":       "from 1 to 65535",
		"tcp://radio:0":           "from 1 to 65535",
		"tcp://radio?dtr=off":     "for serial ports",
		"auto?dtr=maybe":          "write dtr=on or dtr=off",
		"auto?text_gap=5":         "like text_gap=5s",
		"auto?text_gap=-1s":       "like text_gap=5s",
		"auto?baud=9600":          "write text_gap, dtr or rts",
		"auto?rts=on&rts=off":     "only once",
		"auto?text_gap=5s;rts=on": "write options like",
	} {
		if _, err := New(text, nil); err == nil {
			t.Errorf("%q was accepted", text)
		} else {
			contains(t, err.Error(), want)
		}
	}
}
