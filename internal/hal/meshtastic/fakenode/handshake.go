package fakenode

import (
	"maps"
	"slices"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// Firmware is the version that the node reports.
const Firmware = "2.7.26.fake"

// handle acts on one frame from the client.
func (n *Node) handle(c *client, body []byte) {
	var msg meshpb.ToRadio
	if proto.Unmarshal(body, &msg) != nil {
		n.violate("a frame of %d bytes could not be decoded", len(body))
		return
	}
	switch v := msg.GetVariant().(type) {
	case *meshpb.ToRadio_WantConfigId:
		n.dump(c, v.WantConfigId)
	case *meshpb.ToRadio_Packet:
		n.transmit(c, v.Packet)
	case *meshpb.ToRadio_Disconnect:
		n.stats.Goodbyes++
		c.endSession()
	case *meshpb.ToRadio_Heartbeat:
		if v.Heartbeat.GetNonce() == 1 {
			n.violate("heartbeat nonce 1 made the node broadcast")
			return
		}
		n.stats.Heartbeats++
		c.say(&meshpb.FromRadio{Variant: &meshpb.FromRadio_QueueStatus{QueueStatus: &meshpb.QueueStatus{}}})
	}
}

func (n *Node) dump(c *client, nonce uint32) {
	if nonce == 0 || nonce == 69420 || nonce == 69421 {
		n.violate("want_config used the reserved nonce %d", nonce)
		return
	}
	c.endSession()
	c.inSession = true

	c.say(&meshpb.FromRadio{Variant: &meshpb.FromRadio_MyInfo{MyInfo: &meshpb.MyNodeInfo{MyNodeNum: uint32(n.id)}}})
	c.say(n.row(n.id, Contact{Name: "Gateway", Key: KeyOf(n.id)}))
	c.say(&meshpb.FromRadio{Variant: &meshpb.FromRadio_Metadata{Metadata: &meshpb.DeviceMetadata{FirmwareVersion: []byte(Firmware)}}})
	n.sayChannels(c)
	c.say(secretAt(5, 4, 4)) // config.network.wifi_psk
	c.say(&meshpb.FromRadio{Variant: &meshpb.FromRadio_Config{Config: &meshpb.Config{Lora: n.lora}}})
	c.say(secretAt(5, 8, 2)) // config.security.private_key
	c.say(secretAt(9, 1, 4)) // moduleConfig.mqtt.password
	c.say(secretAt(6, 1))    // log_record.message
	for _, id := range slices.Sorted(maps.Keys(n.table)) {
		c.say(n.row(id, n.table[id]))
	}
	c.replies = append(c.replies, reply{
		raw: c.frame(&meshpb.FromRadio{Variant: &meshpb.FromRadio_ConfigCompleteId{ConfigCompleteId: nonce}}),
		then: func(_ time.Time, err error) {
			if err == nil {
				n.stats.Handshakes++
			}
		},
	})
}

func (n *Node) row(id hal.NodeID, contact Contact) *meshpb.FromRadio {
	info := &meshpb.NodeInfo{Num: uint32(id), User: user(id, contact.Name, contact.Key), IsFavorite: contact.Favorite}
	if id == n.id {
		info.LastHeard = uint32(time.Now().Unix())
	} else if heard := n.peer(id).Heard; !heard.IsZero() {
		info.LastHeard = uint32(heard.Unix())
	}
	if place := n.peer(id).Position; place != nil {
		info.Position = place.encode()
	}
	return &meshpb.FromRadio{Variant: &meshpb.FromRadio_NodeInfo{NodeInfo: info}}
}

// secretAt nests Secret under field numbers, since the schema has no names for them.
func secretAt(path ...protowire.Number) *meshpb.FromRadio {
	raw := []byte(Secret)
	for _, field := range slices.Backward(path) {
		raw = protowire.AppendBytes(protowire.AppendTag(nil, field, protowire.BytesType), raw)
	}
	msg := new(meshpb.FromRadio)
	msg.ProtoReflect().SetUnknown(raw)
	return msg
}
