package meshtastic

import (
	"bytes"
	"cmp"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// stockKeyStart is all but the last byte of the keys that every radio comes
// with. A key of one byte is short for one of them.
const stockKeyStart = "\xd4\xf1\xbb\x3a\x20\x29\x07\x59\xf0\xbc\xff\xab\xcf\x4e\x69"

// channels is a node's table of them, without their keys. One with no key of its
// own has no Secrecy yet, and one that is not in use is nil.
type channels [8]*hal.Channel

// add wipes the key from the message.
func (cs *channels) add(c *meshpb.Channel) {
	settings, index := c.GetSettings(), int(c.GetIndex())
	defer clear(settings.GetPsk())
	if index < 0 || index >= len(cs) || c.GetRole() == meshpb.Channel_DISABLED {
		return
	}
	bits := min(settings.GetModuleSettings().GetPositionPrecision(), fullPrecision)
	cs[index] = &hal.Channel{
		Index:       index,
		Name:        cleanName(settings.GetName()),
		Primary:     c.GetRole() == meshpb.Channel_PRIMARY,
		Secrecy:     secrecyOf(settings.GetPsk()),
		Uncertainty: uncertainty(&meshpb.Position{PrecisionBits: bits}),
	}
}

func secrecyOf(key []byte) hal.Secrecy {
	switch {
	case len(key) == 0:
		return ""
	case bytes.Equal(key, []byte{0}):
		return hal.Unencrypted
	case len(key) == 1, string(key[:len(key)-1]) == stockKeyStart:
		return hal.Public
	}
	return hal.Private
}

// inUse lists the channels by index. One with no key borrows the primary's.
func (cs *channels) inUse() (list []hal.Channel) {
	borrowed := hal.Unencrypted
	for _, c := range cs {
		if c != nil && c.Primary {
			borrowed = cmp.Or(c.Secrecy, borrowed)
		}
	}
	for _, c := range cs {
		if c != nil {
			channel := *c
			channel.Secrecy = cmp.Or(c.Secrecy, borrowed)
			list = append(list, channel)
		}
	}
	return list
}
