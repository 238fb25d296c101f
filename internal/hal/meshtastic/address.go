package meshtastic

import (
	"errors"
	"fmt"
	"maps"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

const defaultPort = "4403"

var errAddressForm = errors.New("write auto, serial:///dev/ttyUSB0 or tcp://HOST:4403")

// An address says where a node is and how to treat it. With neither path nor
// host it is "auto".
type address struct {
	path    string // of a serial port
	host    string // HOST:PORT
	textGap time.Duration
	lines   modemLines
}

func parseAddress(text string) (address, error) {
	addr := address{textGap: defaultTextGap, lines: modemLines{dtr: true, rts: true}}
	place, options, _ := strings.Cut(strings.TrimSpace(text), "?")
	err := addr.setPlace(place)
	if err == nil {
		err = addr.setOptions(options)
	}
	if err != nil {
		return address{}, fmt.Errorf("radio address %q: %w", text, err)
	}
	return addr, nil
}

func (a *address) setPlace(place string) error {
	path := strings.TrimPrefix(place, "serial://")
	switch {
	case place == "auto":
		return nil
	case strings.HasPrefix(place, "tcp://"):
		return a.setHost(place)
	case strings.HasPrefix(place, "/dev/"), strings.HasPrefix(place, "serial:///"):
		if strings.HasSuffix(path, "/") {
			return errors.New("name the port itself, like serial:///dev/ttyUSB0")
		}
		a.path = path
		return nil
	case strings.HasPrefix(place, "serial:"):
		return errors.New("write three slashes and the whole path, like serial:///dev/ttyUSB0")
	default:
		return errAddressForm
	}
}

func (a *address) setHost(place string) error {
	u, err := url.Parse(strings.TrimSuffix(place, "/"))
	if err != nil || !namesOnlyAHost(u) {
		return errors.New("write tcp://HOST or tcp://HOST:PORT, with an IPv6 address in [brackets]")
	}
	port := defaultPort
	if u.Port() != "" {
		port = u.Port()
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return errors.New("write a port from 1 to 65535, or leave it out for " + defaultPort)
	}
	a.host = net.JoinHostPort(u.Hostname(), port)
	return nil
}

func namesOnlyAHost(u *url.URL) bool {
	bareIPv6 := strings.Contains(u.Hostname(), ":") && !strings.HasPrefix(u.Host, "[")
	return u.Hostname() != "" && !bareIPv6 && u.User == nil && u.Path == "" && u.Fragment == ""
}

func (a *address) setOptions(query string) error {
	options, err := url.ParseQuery(query)
	if err != nil {
		return errors.New("write options like ?text_gap=5s&dtr=off")
	}
	for _, name := range slices.Sorted(maps.Keys(options)) {
		if len(options[name]) > 1 {
			return fmt.Errorf("give %s only once", name)
		}
		if err := a.setOption(name, options.Get(name)); err != nil {
			return err
		}
	}
	return nil
}

func (a *address) setOption(name, value string) error {
	switch name {
	case "text_gap":
		gap, err := time.ParseDuration(value)
		if err != nil || gap < 0 {
			return errors.New("write text_gap as a duration, like text_gap=5s")
		}
		a.textGap = gap
		return nil
	case "dtr":
		return a.setLine(&a.lines.dtr, name, value)
	case "rts":
		return a.setLine(&a.lines.rts, name, value)
	default:
		return fmt.Errorf("there is no option %q: write text_gap, dtr or rts", name)
	}
}

func (a *address) setLine(line *bool, name, value string) error {
	if a.host != "" {
		return fmt.Errorf("%s is for serial ports: leave it out", name)
	}
	switch strings.ToLower(value) {
	case "on", "true", "1":
		*line = true
	case "off", "false", "0":
		*line = false
	default:
		return fmt.Errorf("write %s=on or %s=off", name, name)
	}
	return nil
}

func (a address) String() string {
	switch {
	case a.host != "":
		return "tcp://" + a.host
	case a.path != "":
		return "serial://" + a.path
	default:
		return "auto"
	}
}
