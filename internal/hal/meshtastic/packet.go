package meshtastic

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// These limits are in bytes. A node drops a frame with a field far over its
// limit without any answer, so they are checked here.
const (
	maxChannelText = 232
	maxDirectText  = 220
	maxDirectData  = 219
	maxLongName    = 24
	maxShortName   = 4
)

var kinds = []hal.PacketKind{hal.SendText, hal.SendData, hal.RequestPosition, hal.RequestKey, hal.RestoreKey, hal.TraceRoute}

// isPinned reports whether p must be encrypted to its Key and no other.
func isPinned(p hal.Packet) bool {
	return p.Kind == hal.SendText && p.To != hal.Broadcast && !p.Key.IsZero()
}

// check finds what would make the node drop p, or do harm with it.
func (l *link) check(p hal.Packet) (_ fault, bad bool) {
	refuse := func(format string, args ...any) (fault, bool) {
		return fault{hal.Refused, fmt.Sprintf(format, args...)}, true
	}
	textLimit, dataLimit := maxDirectText, maxDirectData
	if p.To == hal.Broadcast {
		textLimit, dataLimit = maxChannelText, hal.MaxData
	}
	switch {
	case !slices.Contains(kinds, p.Kind):
		return refuse("this radio cannot send a packet of kind %q", p.Kind)
	case p.To == 0, uint32(p.To) == l.self:
		return refuse("%v is not another node", p.To)
	case p.To == hal.Broadcast && p.Kind != hal.SendText && p.Kind != hal.SendData:
		// Our node would take a broadcast position for its own.
		return refuse("only a text or data can be broadcast")
	case p.Channel > maxChannel:
		return refuse("there is no channel %d: they go from 0 to %d", p.Channel, maxChannel)
	case p.Kind == hal.SendText && (p.Text == "" || len(p.Text) > textLimit):
		return refuse("the text has %d bytes, and must have 1 to %d", len(p.Text), textLimit)
	case p.Kind == hal.SendData && !p.Port.Used():
		return refuse("port %d is not one of Tocsin's", p.Port)
	case p.Kind == hal.SendData && (len(p.Payload) == 0 || len(p.Payload) > dataLimit):
		return refuse("the data has %d bytes, and must have 1 to %d", len(p.Payload), dataLimit)
	case p.Kind == hal.RequestKey && l.user == nil:
		return refuse("the radio has not told us its own name, which a key request must carry")
	case p.Kind == hal.RestoreKey && p.Key.IsZero():
		// An empty key would erase the one that the node has.
		return fault{hal.NoKey, "there is no key to put back"}, true
	default:
		return fault{}, false
	}
}

// build makes the packet for a text, data or a request that has passed check.
func (l *link) build(p hal.Packet) *meshpb.MeshPacket {
	data := new(meshpb.Data)
	packet := l.envelope(p.To, data)
	packet.Channel = uint32(p.Channel)
	if p.HopLimit > 0 {
		packet.HopLimit = uint32(min(p.HopLimit, maxHopLimit))
	}
	switch {
	case p.Foremost:
		packet.Priority = meshpb.MeshPacket_MAX
	case p.Urgent:
		packet.Priority = meshpb.MeshPacket_ALERT
	}
	switch p.Kind {
	case hal.SendData:
		// Without want_ack the node sends it once, and takes a hop limit of 0 at its word.
		data.Portnum, data.Payload = meshpb.Port(p.Port), p.Payload
		if p.Unrelayed {
			packet.HopLimit = 0
		}
	case hal.RequestPosition:
		data.Portnum, data.WantResponse = meshpb.Port_POSITION, true
	case hal.TraceRoute:
		// With want_ack the node tries three times, as it does for a page.
		data.Portnum, data.WantResponse = meshpb.Port_TRACEROUTE, true
		packet.WantAck = true
	case hal.RequestKey:
		// Introductions are swapped: the peer files this as our name and key.
		data.Portnum, data.WantResponse = meshpb.Port_NODEINFO, true
		data.Payload = marshal(l.user)
	default:
		data.Portnum, data.Payload = meshpb.Port_TEXT, []byte(p.Text)
		packet.WantAck = true
		if p.To != hal.Broadcast {
			packet.Channel = 0
		}
		if isPinned(p) {
			packet.PkiEncrypted, packet.PublicKey = true, p.Key[:]
		}
	}
	return packet
}

// envelope fills in two fields that look optional. Without From a rate-limit
// error goes out over the air instead of to us, and without HopLimit nobody relays.
func (l *link) envelope(to hal.NodeID, data *meshpb.Data) *meshpb.MeshPacket {
	return &meshpb.MeshPacket{
		From:     l.self,
		To:       uint32(to),
		HopLimit: l.hopLimit,
		Variant:  &meshpb.MeshPacket_Decoded{Decoded: data},
	}
}

func (l *link) buildOrder(order *meshpb.AdminMessage) *meshpb.MeshPacket {
	return l.envelope(hal.NodeID(l.self), &meshpb.Data{Portnum: meshpb.Port_ADMIN, Payload: marshal(order)})
}

// addContact overwrites the node's whole record of p.To, so it reuses known names.
func addContact(p hal.Packet, known contact) *meshpb.AdminMessage {
	id := p.To.String()
	user := &meshpb.User{
		Id:        []byte(id),
		LongName:  clip(cmp.Or(p.Name, known.longName, id), maxLongName),
		ShortName: clip(cmp.Or(known.shortName, id[len(id)-maxShortName:]), maxShortName),
		PublicKey: p.Key[:],
	}
	shared := &meshpb.SharedContact{NodeNum: uint32(p.To), User: user}
	return &meshpb.AdminMessage{Variant: &meshpb.AdminMessage_AddContact{AddContact: shared}}
}

func setFavorite(node hal.NodeID, favorite bool) *meshpb.AdminMessage {
	if favorite {
		return &meshpb.AdminMessage{Variant: &meshpb.AdminMessage_SetFavoriteNode{SetFavoriteNode: uint32(node)}}
	}
	return &meshpb.AdminMessage{Variant: &meshpb.AdminMessage_RemoveFavoriteNode{RemoveFavoriteNode: uint32(node)}}
}

// clip cuts s to at most size bytes, on a character.
func clip(s string, size int) []byte {
	return []byte(strings.ToValidUTF8(s[:min(len(s), size)], ""))
}

// marshal cannot fail: the schema has no strings and no required fields.
func marshal(msg proto.Message) []byte {
	raw, _ := proto.Marshal(msg)
	return raw
}
