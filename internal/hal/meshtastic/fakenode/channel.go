package fakenode

import "github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"

// A Channel is one of the node's.
type Channel struct {
	Name string
	Key  []byte
	Bits uint32 // of a position's precision; 0 shares none
}

// StockChannel is the one that a node comes with.
var StockChannel = Channel{Key: []byte{1}, Bits: 13}

// SetChannels replaces the channels. The first is the primary.
func (n *Node) SetChannels(channels ...Channel) {
	n.change(func() { n.channels = channels })
}

// sayChannels tells of all eight, as firmware does.
func (n *Node) sayChannels(c *client) {
	for i := range 8 {
		channel := &meshpb.Channel{Index: int32(i)}
		if i < len(n.channels) {
			channel.Role = meshpb.Channel_SECONDARY
			if i == 0 {
				channel.Role = meshpb.Channel_PRIMARY
			}
			channel.Settings = &meshpb.ChannelSettings{
				Name:           []byte(n.channels[i].Name),
				Psk:            n.channels[i].Key,
				ModuleSettings: &meshpb.ModuleSettings{PositionPrecision: n.channels[i].Bits},
			}
		}
		c.say(&meshpb.FromRadio{Variant: &meshpb.FromRadio_Channel{Channel: channel}})
	}
}
