package meshtastic

import (
	"strings"
	"unicode"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const (
	maxChannel = 7
	maxPayload = 233 // by the schema; a little less fits in a radio frame
)

// decodePacket returns the event that p stands for, or nil. While self is 0, for
// unknown, any direct packet is taken to be ours rather than lost.
func decodePacket(p *meshpb.MeshPacket, self hal.NodeID) hal.Event {
	from, to := hal.NodeID(p.GetFrom()), hal.NodeID(p.GetTo())
	direct := to.IsNode() && (to == self || self == 0)
	if from == self && p.GetDecoded().GetPortnum() == meshpb.Port_TELEMETRY {
		return decodeLoad(p)
	}
	if !from.IsNode() || from == self || !direct && to != hal.Broadcast {
		return nil
	}
	if _, encrypted := p.GetVariant().(*meshpb.MeshPacket_Encrypted); encrypted && direct {
		return hal.Undecryptable{Header: decodeHeader(p)}
	}

	payload := p.GetDecoded().GetPayload()
	switch p.GetDecoded().GetPortnum() {
	case meshpb.Port_TEXT, meshpb.Port_ALERT:
		return decodeText(p, direct)
	case meshpb.Port_POSITION:
		return decodePosition(decodeHeader(p), payload)
	case meshpb.Port_NODEINFO:
		return decodeNodeInfo(from, payload)
	case meshpb.Port_TELEMETRY:
		return decodeTelemetry(decodeHeader(p), payload)
	case meshpb.Port_DETECTION:
		return hal.Detection{Header: decodeHeader(p), Text: cleanText(payload)}
	case meshpb.Port_NEIGHBORINFO:
		return decodeNeighbors(decodeHeader(p), payload)
	case meshpb.Port_TRACEROUTE:
		return decodeRoute(p, direct)
	case meshpb.Port(hal.PortSIMS), meshpb.Port(hal.PortField):
		return decodeData(p, direct)
	default:
		return nil
	}
}

func decodeData(p *meshpb.MeshPacket, direct bool) hal.Event {
	data := p.GetDecoded()
	if size := len(data.GetPayload()); size == 0 || size > maxPayload {
		return nil
	}
	return hal.Data{Header: decodeHeader(p), Port: hal.Port(data.GetPortnum()), Payload: data.GetPayload(), Direct: direct}
}

func decodeHeader(p *meshpb.MeshPacket) hal.Header {
	header := hal.Header{
		From:    hal.NodeID(p.GetFrom()),
		ID:      p.GetId(),
		RSSI:    p.GetRxRssi(),
		Hops:    hopsTaken(p),
		Relay:   uint8(p.GetRelayNode()),
		ViaMQTT: p.GetViaMqtt(),
	}
	// Until a packet is decoded its channel is a hash, not an index.
	if p.GetDecoded() != nil && p.GetChannel() <= maxChannel {
		header.Channel = uint8(p.GetChannel())
	}
	if finite(float64(p.GetRxSnr())) {
		header.SNR = p.GetRxSnr()
	}
	return header
}

func hopsTaken(p *meshpb.MeshPacket) *int {
	start, left := p.GetHopStart(), p.GetHopLimit()
	// Firmware too old to fill in hop_start is also too old to send a bitfield.
	modern := p.GetDecoded() != nil && p.GetDecoded().Bitfield != nil
	if start < left || start > maxHopLimit || start == 0 && !modern {
		return nil
	}
	return new(int(start - left))
}

func decodeText(p *meshpb.MeshPacket, direct bool) hal.Text {
	text := hal.Text{
		Header:  decodeHeader(p),
		Body:    cleanText(p.GetDecoded().GetPayload()),
		Direct:  direct,
		Tapback: p.GetDecoded().GetEmoji() != 0,
	}
	if direct && p.GetPkiEncrypted() {
		text.Key = decodeKey(p.GetPublicKey())
	}
	return text
}

func decodeNodeInfo(from hal.NodeID, payload []byte) hal.Event {
	var user meshpb.User
	if len(payload) == 0 || unmarshal(payload, &user) != nil {
		return nil
	}
	return decodeUser(from, &user)
}

// decodeUser ignores the user's id, which may be missing or name another node.
func decodeUser(node hal.NodeID, user *meshpb.User) hal.NodeInfo {
	return hal.NodeInfo{
		Node:      node,
		LongName:  cleanName(user.GetLongName()),
		ShortName: cleanName(user.GetShortName()),
		Key:       decodeKey(user.GetPublicKey()),
	}
}

func decodeKey(raw []byte) hal.Key {
	if len(raw) != len(hal.Key{}) {
		return hal.Key{}
	}
	return hal.Key(raw)
}

// cleanText marks damaged characters, and drops controls such as the bell and
// escape. Line breaks and tabs stay.
func cleanText(raw []byte) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && !unicode.IsSpace(r) {
			return -1
		}
		return r
	}, strings.ToValidUTF8(string(raw), "\uFFFD"))
}

// cleanName makes one line, without the half character that a cut name ends in.
func cleanName(raw []byte) string {
	whole := strings.ToValidUTF8(string(raw), "")
	return strings.Join(strings.Fields(cleanText([]byte(whole))), " ")
}
