package main

import (
	"context"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// silence is many times the interval at which a fakeSystemd's watchdog is fed.
const silence = 300 * time.Millisecond

// A fakeSystemd is a notify socket, with a watchdog of 40 ms.
type fakeSystemd struct {
	s      *station
	socket net.PacketConn
}

func newSystemd(t *testing.T, s *station) fakeSystemd {
	dir, err := os.MkdirTemp("", "notify") // t.TempDir is too long for a socket
	s.must(err)
	socket, err := net.ListenPacket("unixgram", filepath.Join(dir, "socket"))
	s.must(err)
	t.Cleanup(func() { _, _ = socket.Close(), os.RemoveAll(dir) })
	t.Setenv("NOTIFY_SOCKET", socket.LocalAddr().String())
	t.Setenv("WATCHDOG_USEC", "40000")
	t.Setenv("WATCHDOG_PID", "")
	return fakeSystemd{s, socket}
}

// next is empty if nothing is said within the time.
func (f fakeSystemd) next(within time.Duration) string {
	f.s.must(f.socket.SetReadDeadline(time.Now().Add(within)))
	state := make([]byte, 64)
	n, _, _ := f.socket.ReadFrom(state)
	return string(state[:max(n, 0)])
}

func (f fakeSystemd) expect(want string) {
	f.s.t.Helper()
	if got := f.next(patience); got != want {
		f.s.t.Fatalf("systemd was told %q, want %q", got, want)
	}
}

// afterMeals is the first that is said besides feeding, or empty once nothing is.
func (f fakeSystemd) afterMeals(within time.Duration) string {
	for range 1000 {
		if state := f.next(within); state != daemon.SdNotifyWatchdog {
			return state
		}
	}
	return daemon.SdNotifyWatchdog
}

func TestAnIdleGatewayIsReadyAndFeedsTheWatchdogWithoutWriting(t *testing.T) {
	s := newStation(t)
	s.address = "none"
	systemd := newSystemd(t, s)
	s.launch()
	systemd.expect(daemon.SdNotifyReady)
	if !isPresent(engine.Folder(s.dir).Socket()) {
		t.Error("it was ready before commands could reach it")
	}

	written := func() time.Time {
		info, err := os.Stat(engine.Folder(s.dir).Store())
		s.must(err)
		return info.ModTime()
	}
	systemd.expect(daemon.SdNotifyWatchdog)
	before := written()
	for range 20 {
		systemd.expect(daemon.SdNotifyWatchdog)
	}
	if !written().Equal(before) {
		t.Error("feeding the watchdog wrote to the store")
	}

	s.must(s.process.Process.Signal(os.Interrupt))
	if state := systemd.afterMeals(patience); state != daemon.SdNotifyStopping {
		t.Errorf("its last word was %q", state)
	}
}

func TestALoopThatHangsIsNotReadyAndStarvesTheWatchdog(t *testing.T) {
	s := newStation(t).unpaced()
	systemd := newSystemd(t, s)
	var snag sync.Mutex // while the test holds it, the loop hangs at its next record
	hung := make(chan struct{}, 1)
	observe := func(event.Record) {
		if !snag.TryLock() {
			hung <- struct{}{}
			snag.Lock()
		}
		snag.Unlock()
	}
	log, folder := slog.New(slog.DiscardHandler), engine.Folder(s.dir)
	radios, err := openRadios([]string{s.address}, log)
	s.must(err)
	g, err := engine.Open(engine.Config{Folder: folder, Radios: radios, Observe: observe})
	s.must(err)

	snag.Lock()
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error, 1)
	go func() { served <- serve(ctx, g, folder, log, nil) }()
	<-hung
	if state := systemd.next(silence); state != "" {
		t.Errorf("it hangs as it starts, and said %q", state)
	}
	snag.Unlock()
	systemd.expect(daemon.SdNotifyReady)
	s.node.Direct(resident, "!ping")
	s.expect(resident, "PONG")
	systemd.expect(daemon.SdNotifyWatchdog)

	snag.Lock()
	s.node.Direct(resident, "!fire")
	<-hung
	if state := systemd.afterMeals(silence); state != "" {
		t.Errorf("it hangs, and went on saying %q", state)
	}
	snag.Unlock()
	systemd.expect(daemon.SdNotifyWatchdog)
	s.expect(engineNode, "#1 FIRE")

	stop()
	systemd.afterMeals(patience)
	s.must(<-served)
}
