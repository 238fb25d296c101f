package meshtastic

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"syscall"
	"time"
)

const dialTimeout = 5 * time.Second

// A stream is an open serial port or TCP connection. Closing it ends any Read
// or Write in progress.
type stream interface {
	io.ReadWriteCloser
	SetReadDeadline(time.Time) error
	SetWriteDeadline(time.Time) error
}

// An endpoint is a place where a node may be. The errors of open are written
// for the person who has to mend the fault.
type endpoint struct {
	name   string
	serial bool
	open   func(context.Context) (stream, error)
}

// endpoints lists the places that the address stands for at this moment.
func (a address) endpoints() ([]endpoint, error) {
	switch {
	case a.host != "":
		return []endpoint{tcpEndpoint(a.host)}, nil
	case a.path != "":
		return []endpoint{serialEndpoint(a.path, a.lines)}, nil
	default:
		return discover("/", a.lines)
	}
}

func tcpEndpoint(host string) endpoint {
	return endpoint{name: host, open: func(ctx context.Context) (stream, error) {
		dialer := net.Dialer{Timeout: dialTimeout}
		conn, err := dialer.DialContext(ctx, "tcp", host)
		if err != nil {
			return nil, explainDial(host, err)
		}
		return conn, nil
	}}
}

// explainDial leaves out the system's own words, which hold a local port number
// that would make each repeat of one fault look like a new one.
func explainDial(host string, err error) error {
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return fmt.Errorf("cannot look up %s: check the name, or use the radio's IP address", host)
	}
	if errors.Is(err, syscall.ECONNREFUSED) {
		return fmt.Errorf("%s refused the connection: check the address, and that the radio has finished starting", host)
	}
	return fmt.Errorf("cannot reach %s: check that the radio has power and is on this network", host)
}

// The ways in which an open stream is lost.

func (e endpoint) errClosed() error {
	if e.serial {
		return fmt.Errorf("lost the serial port %s: check the USB cable and the radio's power", e.name)
	}
	return hangupError{e.name}
}

func (e endpoint) errSilent() error {
	return fmt.Errorf("the radio at %s stopped answering: check its power and connection, or restart it", e.name)
}

func (e endpoint) errNoHandshake() error {
	if e.serial {
		return fmt.Errorf("no Meshtastic radio answers on %s: check that it is one, and that security.serial_enabled is on", e.name)
	}
	return fmt.Errorf("no Meshtastic radio answers at %s: check the address and port", e.name)
}

// A hangupError is a TCP connection that the other side ended.
type hangupError struct{ host string }

func (e hangupError) Error() string {
	return fmt.Sprintf("the radio at %s closed the connection: if this repeats, check its power and network", e.host)
}

func (e hangupError) repeated() error {
	return fmt.Errorf("another client seems to be taking the TCP connection to %s: "+
		"a radio serves only one, so close any phone app or program that uses it", e.host)
}
