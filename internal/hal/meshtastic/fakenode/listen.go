package fakenode

import (
	"net"
	"os"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// ListenTCP serves on a free loopback port, and returns the radio address. A new
// connection throws out the one before.
func (n *Node) ListenTCP() (address string, err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	n.change(func() { n.closers = append(n.closers, listener) })
	n.workers.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			n.attach(conn, false)
		}
	})
	return "tcp://" + listener.Addr().String(), nil
}

// Pipe returns an in-memory connection, for tests on a fake clock. It behaves as
// a serial line or as TCP, and throws out the connection before.
func (n *Node) Pipe(serial bool) net.Conn {
	near, far := net.Pipe()
	n.attach(near, serial)
	return far
}

// OpenPTY serves on a pseudo-terminal, with log text between the frames, and
// returns the radio address. As on a real serial line, the node cannot tell that
// its client was killed and goes on writing; the next client finds those bytes.
func (n *Node) OpenPTY() (address string, err error) {
	master, slave, err := pty.Open()
	if err != nil {
		return "", err
	}
	defer master.Close()
	// Holding the slave keeps the line up between clients.
	n.change(func() { n.closers = append(n.closers, slave) })

	slaveFD := int(slave.Fd())
	if _, err := term.MakeRaw(slaveFD); err != nil {
		return "", err
	}
	line, err := interruptible(master)
	if err != nil {
		return "", err
	}
	n.attach(line, true)

	// A real port stops being exclusive when its user dies. This one is still
	// held by us, so it has to be told.
	n.workers.Go(func() {
		n.every(20*time.Millisecond, func() {
			if !n.closed {
				_ = unix.IoctlSetInt(slaveFD, unix.TIOCNXCL, 0)
			}
		})
	})
	return "serial://" + slave.Name(), nil
}

// interruptible returns a copy of file whose Close ends a Read or Write.
func interruptible(file *os.File) (*os.File, error) {
	fd, err := unix.FcntlInt(file.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	if err := unix.SetNonblock(fd, true); err != nil {
		unix.Close(fd)
		return nil, err
	}
	return os.NewFile(uintptr(fd), file.Name()), nil
}
