package fakenode

import (
	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const (
	maxLongName  = 39
	maxShortName = 4
)

// obey carries out an order from the client to the node itself.
func (n *Node) obey(c *client, p *meshpb.MeshPacket) {
	c.status(p, statusHandled)
	var order meshpb.AdminMessage
	if proto.Unmarshal(p.GetDecoded().GetPayload(), &order) != nil {
		n.violate("an admin message could not be decoded")
		return
	}
	switch v := order.GetVariant().(type) {
	case *meshpb.AdminMessage_AddContact:
		n.addContact(hal.NodeID(v.AddContact.GetNodeNum()), v.AddContact.GetUser())
	case *meshpb.AdminMessage_SetFavoriteNode:
		n.setFavorite(hal.NodeID(v.SetFavoriteNode), true)
	case *meshpb.AdminMessage_RemoveFavoriteNode:
		n.setFavorite(hal.NodeID(v.RemoveFavoriteNode), false)
	}
}

func (n *Node) addContact(id hal.NodeID, user *meshpb.User) {
	if len(user.GetLongName()) > maxLongName || len(user.GetShortName()) > maxShortName {
		n.violate("add_contact for %v was dropped for an oversized name", id)
		return
	}
	contact := Contact{Name: string(user.GetLongName()), Favorite: true}
	copy(contact.Key[:], user.GetPublicKey())
	if contact.Key.IsZero() {
		n.violate("add_contact erased the key of %v", id)
	}
	n.table[id] = contact
	n.stats.FlashWrites++
}

func (n *Node) setFavorite(id hal.NodeID, favorite bool) {
	if contact, known := n.table[id]; known {
		contact.Favorite = favorite
		n.table[id] = contact
		n.stats.FlashWrites++
	}
}
