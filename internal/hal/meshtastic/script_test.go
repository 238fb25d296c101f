package meshtastic

import (
	"encoding/binary"
	"io"
	"net"
	"testing"
	"testing/synctest"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// A puppet is a node played frame by frame, for what the fake node is too
// well-behaved to do.
type puppet struct {
	t     *testing.T
	conn  net.Conn
	heard chan *meshpb.ToRadio
}

// withPuppet starts a client on a fake clock. Its first connection is to the puppet.
func withPuppet(t *testing.T, test func(*testing.T, *rig, *puppet)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		p := &puppet{t: t, conn: near, heard: make(chan *meshpb.ToRadio, 100)}
		go p.listen()
		r := newRig(t, nil, "auto")
		r.plugInto(false, func() (stream, error) { return far, nil })
		r.start()
		test(t, r, p)
	})
}

func (p *puppet) listen() {
	for {
		var header [headerSize]byte
		for header[0] != mark1 {
			if _, err := p.conn.Read(header[:1]); err != nil {
				return
			}
		}
		_, _ = io.ReadFull(p.conn, header[1:])
		body := make([]byte, binary.BigEndian.Uint16(header[2:]))
		_, _ = io.ReadFull(p.conn, body)
		msg := new(meshpb.ToRadio)
		if err := proto.Unmarshal(body, msg); err != nil {
			p.t.Errorf("the client wrote a bad frame: %v", err)
		}
		p.heard <- msg
	}
}

func (p *puppet) say(msgs ...*meshpb.FromRadio) {
	p.t.Helper()
	for _, msg := range msgs {
		if _, err := p.conn.Write(frameOf(p.t, msg)); err != nil {
			p.t.Fatal(err)
		}
	}
}

func (p *puppet) nonce() uint32 { return (<-p.heard).GetWantConfigId() }

// greet finishes a handshake in which the node holds the engine's key.
func (p *puppet) greet(r *rig) {
	p.t.Helper()
	nonce := p.nonce()
	p.say(myInfo(), loraConfig(), row(engine, &meshpb.User{PublicKey: engineKey[:]}), complete(nonce))
	next[hal.Connected](r)
}

// answer sends packet, answers it with frames, and returns what Send returned.
func (p *puppet) answer(r *rig, packet hal.Packet, frames func(id uint32) []*meshpb.FromRadio) hal.Receipt {
	p.t.Helper()
	result := make(chan hal.Receipt)
	go func() { result <- r.send(packet) }()
	p.say(frames((<-p.heard).GetPacket().GetId())...)
	return <-result
}

func myInfo() *meshpb.FromRadio {
	return &meshpb.FromRadio{Variant: &meshpb.FromRadio_MyInfo{MyInfo: &meshpb.MyNodeInfo{MyNodeNum: uint32(self)}}}
}

func loraConfig() *meshpb.FromRadio {
	lora := &meshpb.LoRaConfig{UsePreset: true, Region: meshpb.LoRaConfig_US, HopLimit: 3, TxEnabled: true}
	return &meshpb.FromRadio{Variant: &meshpb.FromRadio_Config{Config: &meshpb.Config{Lora: lora}}}
}

func row(node hal.NodeID, user *meshpb.User) *meshpb.FromRadio {
	return &meshpb.FromRadio{Variant: &meshpb.FromRadio_NodeInfo{NodeInfo: &meshpb.NodeInfo{Num: uint32(node), User: user}}}
}

func complete(nonce uint32) *meshpb.FromRadio {
	return &meshpb.FromRadio{Variant: &meshpb.FromRadio_ConfigCompleteId{ConfigCompleteId: nonce}}
}

func rebooted() *meshpb.FromRadio {
	return &meshpb.FromRadio{Variant: &meshpb.FromRadio_Rebooted{Rebooted: true}}
}

func status(id uint32, res int32) *meshpb.FromRadio {
	return &meshpb.FromRadio{Variant: &meshpb.FromRadio_QueueStatus{QueueStatus: &meshpb.QueueStatus{Res: res, MeshPacketId: id}}}
}

func routing(id uint32, from hal.NodeID, reason meshpb.Routing_Error) *meshpb.FromRadio {
	p := packet(from, self, meshpb.Port_ROUTING, marshal(&meshpb.Routing{ErrorReason: &reason}))
	p.GetDecoded().RequestId = id
	return received(p)
}

func received(p *meshpb.MeshPacket) *meshpb.FromRadio {
	return &meshpb.FromRadio{Variant: &meshpb.FromRadio_Packet{Packet: p}}
}

func packet(from, to hal.NodeID, port meshpb.Port, payload []byte) *meshpb.MeshPacket {
	data := &meshpb.Data{Portnum: port, Payload: payload}
	return &meshpb.MeshPacket{From: uint32(from), To: uint32(to), Variant: &meshpb.MeshPacket_Decoded{Decoded: data}}
}

func call(body string) *meshpb.MeshPacket {
	return packet(resident, self, meshpb.Port_TEXT, []byte(body))
}
