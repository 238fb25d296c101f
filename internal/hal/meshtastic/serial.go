package meshtastic

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"
)

const baudRate = 115200

// modemLines are the levels at which DTR and RTS are held. Many ESP32 boards
// wire them to reset and boot-select, so they are set once and never toggled.
type modemLines struct{ dtr, rts bool }

// A serialPort is one device opened twice. The serial package sets its mode and
// keeps other users out; the File carries the bytes, because it has deadlines.
type serialPort struct {
	*os.File
	control serial.Port
}

func serialEndpoint(path string, lines modemLines) endpoint {
	return endpoint{name: path, serial: true, open: func(context.Context) (stream, error) {
		port, err := openSerial(path, lines)
		if err != nil {
			return nil, explainOpen(path, err)
		}
		return port, nil
	}}
}

func openSerial(path string, lines modemLines) (*serialPort, error) {
	file, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	if err := claim(file); err != nil {
		file.Close()
		return nil, err
	}
	control, err := serial.Open(path, serialMode(file, lines))
	if err != nil {
		file.Close()
		return nil, err
	}
	return &serialPort{File: file, control: control}, nil
}

// claim takes a lock that binds root too, and clears HUPCL, which would drop DTR
// and so reboot some boards whenever the port is closed.
func claim(file *os.File) error {
	return withDescriptor(file, func(fd int) error {
		if err := unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB); err != nil {
			return err
		}
		termios, err := unix.IoctlGetTermios(fd, getTermios)
		if err != nil {
			return err
		}
		termios.Cflag &^= unix.HUPCL
		return unix.IoctlSetTermios(fd, setTermios, termios)
	})
}

// serialMode asks for modem lines only where there are any: a pty has none.
func serialMode(file *os.File, lines modemLines) *serial.Mode {
	mode := &serial.Mode{BaudRate: baudRate}
	err := withDescriptor(file, func(fd int) error {
		_, err := unix.IoctlGetInt(fd, unix.TIOCMGET)
		return err
	})
	if err == nil {
		mode.InitialStatusBits = &serial.ModemOutputBits{DTR: lines.dtr, RTS: lines.rts}
	}
	return mode
}

// withDescriptor avoids File.Fd, which can turn deadlines off.
func withDescriptor(file *os.File, use func(fd int) error) error {
	raw, err := file.SyscallConn()
	if err != nil {
		return err
	}
	var useErr error
	if err := raw.Control(func(fd uintptr) { useErr = use(int(fd)) }); err != nil {
		return err
	}
	return useErr
}

// Close discards unsent bytes, for which the kernel would wait half a minute if
// the node has hung.
func (p *serialPort) Close() error {
	return errors.Join(p.control.ResetOutputBuffer(), p.control.Close(), p.File.Close())
}

func explainOpen(path string, err error) error {
	portErr, ok := errors.AsType[*serial.PortError](err)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("there is no serial port %s: plug the radio in, or use the address auto", path)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("no permission to use %s: add this user to the port's group (usually dialout) and log in again", path)
	case errors.Is(err, unix.EBUSY), errors.Is(err, unix.EWOULDBLOCK), ok && portErr.Code() == serial.PortBusy:
		return fmt.Errorf("%s is busy: stop the program that has it open (another gateway, a serial monitor or ModemManager)", path)
	case errors.Is(err, unix.ENOTTY), errors.Is(err, unix.EISDIR):
		return fmt.Errorf("%s is not a serial port: look for the radio in /dev/serial/by-id, or use the address auto", path)
	default:
		return fmt.Errorf("cannot open %s (%w): unplug the radio and plug it in again", path, err)
	}
}
