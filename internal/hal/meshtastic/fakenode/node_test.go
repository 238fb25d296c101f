package fakenode

import (
	"bufio"
	"errors"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// The client's tests show that a careful client gets on with the node. These
// show that a careless one does not.

const peer hal.NodeID = 2

// careless is a client that writes whatever it is told, and reads only on demand.
type careless struct {
	t      *testing.T
	conn   net.Conn
	source *bufio.Reader
}

func connect(t *testing.T, node *Node) careless {
	conn := node.Pipe(false)
	c := careless{t, conn, bufio.NewReader(conn)}
	c.write(&meshpb.ToRadio{Variant: &meshpb.ToRadio_WantConfigId{WantConfigId: 1}})
	return c
}

func (c careless) write(msg *meshpb.ToRadio) {
	body := marshal(msg)
	if _, err := c.conn.Write(append([]byte{mark1, mark2, byte(len(body) >> 8), byte(len(body))}, body...)); err != nil {
		c.t.Fatal(err)
	}
}

func (c careless) text(id uint32, edit func(*meshpb.MeshPacket)) {
	p := heard(ID, peer, meshpb.Port_TEXT, []byte("hi"))
	p.Id = id
	edit(p)
	c.write(&meshpb.ToRadio{Variant: &meshpb.ToRadio_Packet{Packet: p}})
}

// read returns the frames that are waiting.
func (c careless) read() (msgs []*meshpb.FromRadio) {
	synctest.Wait()
	_ = c.conn.SetReadDeadline(time.Now().Add(time.Millisecond))
	for {
		body, err := readFrame(c.source)
		if err != nil {
			return msgs
		}
		msg := new(meshpb.FromRadio)
		if err := proto.Unmarshal(body, msg); err != nil {
			c.t.Fatal(err)
		}
		msgs = append(msgs, msg)
	}
}

// codes returns the queue statuses and routing errors that are waiting.
func (c careless) codes() (codes []int32) {
	for _, msg := range c.read() {
		var routing meshpb.Routing
		if status := msg.GetQueueStatus(); status != nil {
			codes = append(codes, status.GetRes())
		} else if proto.Unmarshal(msg.GetPacket().GetDecoded().GetPayload(), &routing) == nil && routing.ErrorReason != nil {
			codes = append(codes, int32(routing.GetErrorReason()))
		}
	}
	return codes
}

func withNode(t *testing.T, test func(*testing.T, *Node)) {
	synctest.Test(t, func(t *testing.T) {
		node := New(Peer{ID: peer})
		defer node.Close()
		test(t, node)
	})
}

func asIs(*meshpb.MeshPacket) {}

func TestFirmwareLimitsAreEnforced(t *testing.T) {
	type p = meshpb.MeshPacket
	sized := func(size int) func(*p) { return func(p *p) { p.GetDecoded().Payload = make([]byte, size) } }
	for name, c := range map[string]struct {
		after     time.Duration // the text before
		edit      func(*p)
		codes     []int32
		violation string
	}{
		"in order":            {textGap, sized(220), []int32{0}, ""},
		"too soon":            {time.Second, asIs, []int32{0, 38}, "was dropped"},
		"too soon, no sender": {time.Second, func(p *p) { p.From = 0 }, []int32{0}, "would be lost"},
		"repeated id":         {textGap, func(p *p) { p.Id = 1 }, nil, "used lately"},
		"no hop limit":        {textGap, func(p *p) { p.HopLimit = 0 }, []int32{0}, "hop_limit"},
		"too large":           {textGap, sized(221), []int32{7, 7}, "too large"},
		"far too large":       {textGap, sized(240), nil, "without an answer"},
		"no key":              {textGap, func(p *p) { p.To = 3 }, []int32{39, 39}, ""},
		"another key":         {textGap, func(p *p) { p.PkiEncrypted, p.PublicKey = true, make([]byte, 32) }, []int32{34, 34}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			withNode(t, func(t *testing.T, node *Node) {
				client := connect(t, node)
				client.text(1, asIs)
				client.read()
				time.Sleep(c.after)
				client.text(2, c.edit)
				if diff := cmp.Diff(c.codes, client.codes()); diff != "" {
					t.Errorf("codes: -want +got:\n%s", diff)
				}
				got := strings.Join(node.Violations(), "; ")
				if !strings.Contains(got, c.violation) || c.violation == "" && got != "" {
					t.Errorf("the violations are %q, want %q", got, c.violation)
				}
			})
		})
	}
}

func TestEarlyPositionRequestLooksLikeSuccess(t *testing.T) {
	withNode(t, func(t *testing.T, node *Node) {
		client := connect(t, node)
		request := func(p *meshpb.MeshPacket) { p.GetDecoded().Portnum = meshpb.Port_POSITION }
		client.text(1, request)
		time.Sleep(9 * time.Second)
		client.text(2, request)
		if codes := client.codes(); !cmp.Equal(codes, []int32{0, 0}) || node.Stats().PositionRequests != 1 {
			t.Errorf("the codes are %v, and the counts %+v", codes, node.Stats())
		}
	})
}

func TestOnlyTwoStatusesAreBuffered(t *testing.T) {
	withNode(t, func(t *testing.T, node *Node) {
		node.SetTextGap(0)
		client := connect(t, node)
		for id := range uint32(20) {
			client.text(1+id, asIs)
		}
		if codes := client.codes(); len(codes) != 2 || len(node.Texts()) != 20 {
			t.Errorf("%d texts got %d statuses", len(node.Texts()), len(codes))
		}
		for want := range uint32(20) {
			if text, err := node.NextText(t.Context()); err != nil || text.ID != 1+want {
				t.Errorf("text %d is %+v, %v", 1+want, text, err)
			}
		}
	})
}

func TestFullBacklogMakesRoomOnlyForTexts(t *testing.T) {
	withNode(t, func(t *testing.T, node *Node) {
		oldest := node.Direct(peer, "first")
		for range Backlog - 1 {
			node.Channel(peer, "chatter")
		}
		position := node.Position(peer, Place{Lat: 40, Lon: -74})
		newest := node.Direct(peer, "last")
		for _, in := range []*Injection{oldest, position} {
			if _, err := in.Written(t.Context()); !errors.Is(err, ErrLost) {
				t.Errorf("packet %#x: got %v, want it lost", in.ID, err)
			}
		}

		time.Sleep(time.Second)
		connected := time.Now()
		connect(t, node).read()
		if at, err := newest.Written(t.Context()); err != nil || !at.Equal(connected) {
			t.Errorf("the last text was written at %v, %v; want %v", at, err, connected)
		}
	})
}

func TestHandshakeCarriesSecretsAndASilentClientIsDropped(t *testing.T) {
	withNode(t, func(t *testing.T, node *Node) {
		var dump []byte
		for _, msg := range connect(t, node).read() {
			dump = append(dump, marshal(msg)...)
		}
		if err := node.AwaitHandshakes(t.Context(), 1); err != nil || strings.Count(string(dump), Secret) != 5 {
			t.Errorf("the handshake is %q, %v", dump, err)
		}
		time.Sleep(idleLimit + time.Second)
		if got := node.Violations(); len(got) != 1 {
			t.Errorf("the violations are %q, want one for idleness", got)
		}
	})
}

func TestPositionsAreBlurredAsByFirmware(t *testing.T) {
	for _, c := range []struct {
		degrees float64
		bits    uint32
		want    int32
	}{{0, 13, 262144}, {-0.01, 13, -262144}, {40.2835, 32, 402835000}} {
		if got := blur(c.degrees, c.bits); got != c.want {
			t.Errorf("%v at %d bits is %d, want %d", c.degrees, c.bits, got, c.want)
		}
	}
}
