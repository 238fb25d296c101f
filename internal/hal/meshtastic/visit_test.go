package meshtastic

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

func TestChannelsAreToldWithoutTheirKeys(t *testing.T) {
	bench{prepare: func(n *fakenode.Node) {
		n.SetChannels(
			fakenode.StockChannel,
			fakenode.Channel{Name: "Borrowed"},
			fakenode.Channel{Name: "Spelled", Key: []byte(stockKeyStart + "\x01"), Bits: 16},
			fakenode.Channel{Name: "Clear\x1b", Key: []byte{0}},
			fakenode.Channel{Name: "Crew", Key: []byte(fakenode.Secret), Bits: 99},
		)
	}}.runFromStart(t, func(t *testing.T, r *rig) {
		same(t, []hal.Channel{
			{Primary: true, Secrecy: hal.Public, Uncertainty: 2920},
			{Index: 1, Name: "Borrowed", Secrecy: hal.Public},
			{Index: 2, Name: "Spelled", Secrecy: hal.Public, Uncertainty: 365},
			{Index: 3, Name: "Clear", Secrecy: hal.Unencrypted},
			{Index: 4, Name: "Crew", Secrecy: hal.Private, Uncertainty: 15},
		}, next[hal.Connected](r).Channels)
	})
}

func TestAChannelsKeyIsWipedEvenIfTheChannelIsRefused(t *testing.T) {
	for _, index := range []int32{-1, 0, 8} {
		var table channels
		key := []byte(fakenode.Secret)
		table.add(&meshpb.Channel{Index: index, Role: meshpb.Channel_PRIMARY, Settings: &meshpb.ChannelSettings{Psk: key}})
		same(t, "", string(bytes.Trim(key, "\x00")))
		same(t, index == 0, len(table.inUse()) == 1)
	}
}

func TestAConnectionAfterRepeatedHangupsIsContested(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		for _, want := range []bool{false, false, true} {
			r.node.Pipe(false)
			next[hal.Disconnected](r)
			same(t, want, next[hal.Connected](r).Contested)
		}
	})
}

func TestAVisitTransmitsNothingAndShowsWhatItTook(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		heard := time.Date(2026, time.June, 3, 17, 0, 0, 0, time.UTC)
		time.Sleep(time.Until(heard))
		node := fakenode.New(fakenode.Peer{ID: engine, Heard: heard}, fakenode.Peer{ID: resident, Heard: time.Unix(600, 0)})
		defer node.Close()
		node.Direct(resident, "!fire barn")
		node.Undecryptable(engine)
		r := newRig(t, node, "auto")
		r.plugInto(true, func() (stream, error) { return node.Pipe(true), nil })

		time.Sleep(10 * time.Minute)
		var kept []hal.Event
		visit, err := r.Visit(t.Context(), func(e hal.Event) { kept = append(kept, e) })
		same(t, nil, err)
		same(t, 2, len(kept))
		same(t, 10*time.Minute, kept[0].(hal.Text).Waited)
		same(t, map[hal.NodeID]time.Time{engine: heard}, visit.Heard)
		same(t, 2, len(visit.Taken))
		same(t, []string{"!fire barn", ""}, []string{visit.Taken[0].Body, visit.Taken[1].Body})
		same(t, fakenode.Stats{Handshakes: 1, Goodbyes: 1}, node.Stats())
		same(t, 0, len(node.Texts()))
	})
}

func TestAVisitLeavesAloneANodeThatThisMachineIsConnectedTo(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux lists its connections")
	}
	node := fakenode.New()
	t.Cleanup(node.Close)
	address, err := node.ListenTCP()
	same(t, nil, err)
	gateway := newRig(t, node, address)
	gateway.start()
	next[hal.Connected](gateway)

	_, err = newRig(t, node, address).Visit(t.Context(), nil)
	contains(t, fmt.Sprint(err), "another program on this machine is connected")
	gateway.mustSend(page("still here"))
	same(t, 1, node.Stats().Handshakes)
}

func TestTheHolderOfAPortIsNamed(t *testing.T) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	same(t, nil, err)
	port, byID := filepath.Join(root, "ttyUSB0"), filepath.Join(root, "usb-radio")
	same(t, nil, errors.Join(os.WriteFile(port, nil, 0o600), os.Symlink(port, byID)))
	at := endpoint{name: byID, serial: true}
	same(t, nil, procfs(root).errHeld(at))

	for pid, open := range map[string]string{"9000001": port, "9000002": port + "1"} {
		dir := filepath.Join(root, pid)
		same(t, nil, errors.Join(
			os.MkdirAll(filepath.Join(dir, "fd"), 0o700),
			os.WriteFile(filepath.Join(dir, "comm"), []byte("ModemManager\n"), 0o600),
			os.Symlink(open, filepath.Join(dir, "fd", "7")),
		))
	}
	held, _, _ := strings.Cut(procfs(root).errHeld(at).Error(), ": ")
	same(t, byID+" is held by ModemManager (process 9000001)", held)
}
