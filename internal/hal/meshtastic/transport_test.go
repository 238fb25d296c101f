package meshtastic

import (
	"context"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

// These tests use real sockets and ptys, and so the real clock.

var transports = map[string]func(*fakenode.Node) (string, error){
	"tcp": (*fakenode.Node).ListenTCP,
	"pty": (*fakenode.Node).OpenPTY,
}

func serve(t testing.TB, transport string) (*fakenode.Node, string) {
	t.Helper()
	node := fakenode.New(enginePeer)
	t.Cleanup(node.Close)
	address, err := transports[transport](node)
	if err != nil {
		t.Fatal(err)
	}
	return node, address
}

func dial(t testing.TB, node *fakenode.Node, address string) *rig {
	t.Helper()
	r := newRig(t, node, address)
	r.patience = 20 * time.Second
	r.start()
	return r
}

func TestCallAndPageCrossEachTransport(t *testing.T) {
	for transport := range transports {
		t.Run(transport, func(t *testing.T) {
			node, address := serve(t, transport)
			r := dial(t, node, address)
			next[hal.Connected](r)

			node.Direct(resident, "!fire barn")
			same(t, "!fire barn", next[hal.Text](r).Body)
			r.mustSend(page("FIRE at the barn"))
			same(t, hal.Relayed, next[hal.Receipt](r).Stage)
			same(t, hal.Delivered, next[hal.Receipt](r).Stage)

			node.Reboot()
			next[hal.Disconnected](r)
			next[hal.Connected](r)
			r.stop()
			same(t, 1, node.Stats().Goodbyes)
			same(t, nil, node.Violations())
		})
	}
}

func TestCallsThatCameBetweenTwoClientsReachTheSecond(t *testing.T) {
	for transport := range transports {
		t.Run(transport, func(t *testing.T) {
			node, address := serve(t, transport)
			first := dial(t, node, address)
			next[hal.Connected](first)
			first.stop()

			node.Direct(resident, "!sos")
			second := dial(t, node, address)
			next[hal.Connected](second)
			same(t, "!sos", next[hal.Text](second).Body)
		})
	}
}

func TestSerialPortIsReopenedAfterItsClientDiedMidFrame(t *testing.T) {
	t.Parallel() // the first request is swallowed, and its repeat takes 3 s
	node, address := serve(t, "pty")
	port, err := openSerial(strings.TrimPrefix(address, "serial://"), modemLines{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := port.Write(append(frameOf(t, wantConfig(7)), mark1, mark2, 2, 0)); err != nil {
		t.Fatal(err)
	}
	if _, err := node.Direct(resident, "!sos").Written(t.Context()); err != nil {
		t.Fatal(err)
	}
	port.Close()

	r := dial(t, node, address)
	same(t, "!sos", next[hal.Text](r).Body)
	next[hal.Connected](r)
}

func TestSerialPortDoesNotHangUpOnClose(t *testing.T) {
	master, slave, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer master.Close()
	defer slave.Close()
	termios := func() *unix.Termios {
		termios, err := unix.IoctlGetTermios(int(slave.Fd()), getTermios)
		if err != nil {
			t.Fatal(err)
		}
		return termios
	}
	hangsUp := termios()
	hangsUp.Cflag |= unix.HUPCL
	if err := unix.IoctlSetTermios(int(slave.Fd()), setTermios, hangsUp); err != nil {
		t.Fatal(err)
	}

	port, err := openSerial(slave.Name(), modemLines{dtr: false, rts: true})
	if err != nil {
		t.Fatalf("a port without modem lines did not open: %v", err)
	}
	port.Close()
	same(t, 0, termios().Cflag&unix.HUPCL)
}

func TestUnpluggedRadioIsReported(t *testing.T) {
	node, address := serve(t, "pty")
	r := dial(t, node, address)
	next[hal.Connected](r)
	node.Close()
	contains(t, next[hal.Disconnected](r).Cause, "check the USB cable")
}

func TestFailureToOpenComesWithARemedy(t *testing.T) {
	node, taken := serve(t, "pty")
	next[hal.Connected](dial(t, node, taken))

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	listener.Close()

	plain := filepath.Join(t.TempDir(), "plain")
	if err := os.WriteFile(plain, nil, 0o600); err != nil {
		t.Fatal(err)
	}

	for address, want := range map[string]string{
		taken:                               "is busy: stop the program",
		"tcp://" + listener.Addr().String(): "refused the connection: check the address",
		"serial://" + plain:                 "is not a serial port",
		"serial://" + plain + "-missing":    "plug the radio in",
	} {
		contains(t, next[hal.Disconnected](dial(t, nil, address)).Cause, want)
	}
	// Tests may run as root, whom no port refuses.
	contains(t, explainOpen("/dev/ttyUSB0", &os.PathError{Err: unix.EACCES}).Error(), "dialout")
	contains(t, explainDial("radio:4403", &net.DNSError{}).Error(), "use the radio's IP address")
	contains(t, explainDial("radio:4403", context.DeadlineExceeded).Error(), "has power")
}

// BenchmarkCallToPage is the client's share of the time from an SOS frame to its page frame.
func BenchmarkCallToPage(b *testing.B) {
	node, address := serve(b, "tcp")
	node.SetTextGap(0)
	node.SetFate(engine, fakenode.Silent)
	r := dial(b, node, address+"?text_gap=0s")
	next[hal.Connected](r)
	for b.Loop() {
		node.Direct(resident, "!sos")
		next[hal.Text](r)
		r.mustSend(page("SOS"))
	}
}
