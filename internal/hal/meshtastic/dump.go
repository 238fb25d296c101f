package meshtastic

import (
	"fmt"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const (
	defaultHopLimit = 3
	maxHopLimit     = 7
)

// A dump is what a node tells about itself and its neighbours in a handshake.
type dump struct {
	self     uint32
	user     *meshpb.User
	clock    uint32 // the node's own, in Unix seconds; 0 if it is unset
	firmware string
	lora     *meshpb.LoRaConfig
	channels channels
	others   []*meshpb.NodeInfo // at most maxContacts
}

// add reports whether msg was part of a dump.
func (d *dump) add(msg *meshpb.FromRadio) bool {
	switch v := msg.GetVariant().(type) {
	case *meshpb.FromRadio_MyInfo:
		// This opens a dump, so whatever came before belonged to another.
		*d = dump{}
		if self := v.MyInfo.GetMyNodeNum(); hal.NodeID(self).IsNode() {
			d.self = self
		}
	case *meshpb.FromRadio_Metadata:
		d.firmware = cleanName(v.Metadata.GetFirmwareVersion())
	case *meshpb.FromRadio_Config:
		if lora := v.Config.GetLora(); lora != nil {
			d.lora = lora
		}
	case *meshpb.FromRadio_Channel:
		d.channels.add(v.Channel)
	case *meshpb.FromRadio_NodeInfo:
		d.addNode(v.NodeInfo)
	default:
		return false
	}
	return true
}

func (d *dump) addNode(node *meshpb.NodeInfo) {
	switch {
	case node.GetNum() == d.self:
		d.user = node.GetUser()
		d.clock = node.GetLastHeard() // which the firmware sets as it begins a dump
	case hal.NodeID(node.GetNum()).IsNode() && len(d.others) < maxContacts:
		d.others = append(d.others, node)
	}
}

func (d *dump) hopLimit() uint32 {
	if d.lora == nil {
		return defaultHopLimit
	}
	return min(d.lora.GetHopLimit(), maxHopLimit)
}

// settings is the Connected event without its Nodes.
func (d *dump) settings() hal.Connected {
	settings := hal.Connected{Self: hal.NodeID(d.self), Firmware: d.firmware, HopLimit: int(d.hopLimit()), Channels: d.channels.inUse()}
	if d.lora != nil {
		settings.Region = regionName(d.lora.GetRegion())
		settings.Preset = presetName(d.lora)
		settings.Modem = modemOf(d.lora)
		settings.Mute = !d.lora.GetTxEnabled() || d.lora.GetRegion() == meshpb.LoRaConfig_UNSET
	}
	return settings
}

func (d *dump) knownNodes() []hal.KnownNode {
	var nodes []hal.KnownNode
	for _, other := range d.others {
		node := hal.KnownNode{NodeInfo: decodeUser(hal.NodeID(other.GetNum()), other.GetUser())}
		if fix, ok := decodeFix(other.GetPosition()); ok {
			fix.Age, fix.AgeUnknown = 0, true
			node.Fix = &fix
		}
		nodes = append(nodes, node)
	}
	return nodes
}

func regionName(region meshpb.LoRaConfig_Region) string {
	if name, ok := meshpb.LoRaConfig_Region_name[int32(region)]; ok {
		return name
	}
	return fmt.Sprintf("REGION_%d", region)
}

func presetName(lora *meshpb.LoRaConfig) string {
	preset := lora.GetModemPreset()
	name, known := meshpb.LoRaConfig_Preset_name[int32(preset)]
	switch {
	case !lora.GetUsePreset():
		return "custom"
	case preset == meshpb.LoRaConfig_VERY_LONG_SLOW:
		return "long_fast"
	case !known:
		return fmt.Sprintf("preset_%d", preset)
	default:
		return strings.ToLower(name)
	}
}
