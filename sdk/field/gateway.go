package field

import (
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/sha256"
	"errors"
	"io"
	"slices"
)

// A Gateway is the gateway's end of the protocol. Its caller keeps the list of
// devices, a [Window] for each, and one [Stamp] for all that it sends. It is not
// safe for concurrent use.
type Gateway struct {
	identity ed25519.PrivateKey
	agreeing PrivateKey
	public   GatewayKey
	salt     uint32
	sent     Stamp
	pairs    map[PublicKey]pair
}

var errStampUsed = errors.New("each packet needs a later stamp than the one before")

// NewGateway readies a gateway's keys. Call it at each start.
func NewGateway(identity ed25519.PrivateKey, random io.Reader) (*Gateway, error) {
	agreeing, err := hkdf.Key(sha256.New, identity.Seed(), nil, labelAgreeing, len(PrivateKey{}))
	if err != nil {
		return nil, err
	}
	g := &Gateway{identity: identity, agreeing: PrivateKey(agreeing), pairs: map[PublicKey]pair{}}
	public := g.agreeing.Public()
	g.public = GatewayKey(slices.Concat(identity[ed25519.SeedSize:], public[:]))
	if g.salt, err = drawSalt(random); err != nil {
		return nil, err
	}
	return g, nil
}

// Key returns what devices know the gateway by.
func (g *Gateway) Key() GatewayKey { return g.public }

// Open reads a packet from an enrolled device. The caller must then offer its
// stamp to that device's Window.
func (g *Gateway) Open(device PublicKey, e Envelope) (Message, error) {
	p, err := g.pair(device)
	if err != nil {
		return Message{}, err
	}
	return p.open(labelUp, e)
}

// Seal makes a packet for the device at m.Destination. It refuses a stamp that is no later than the last.
func (g *Gateway) Seal(device PublicKey, stamp Stamp, m Message) ([]byte, error) {
	if !g.sent.Before(stamp) {
		return nil, errStampUsed
	}
	p, err := g.pair(device)
	if err != nil {
		return nil, err
	}
	g.sent = stamp
	return p.seal(labelDown, stamp, g.salt, m)
}

// Sign makes a slot beacon, which anyone can read and no device can forge.
func (g *Gateway) Sign(stamp Stamp, m Message) ([]byte, error) {
	start, err := head(m, stamp, 0, signedField, ed25519.SignatureSize)
	if err != nil {
		return nil, err
	}
	signature := ed25519.Sign(g.identity, slices.Concat([]byte(labelBroadcast), start, m.Payload))
	return slices.Concat(start, m.Payload, signature), nil
}

func (g *Gateway) pair(device PublicKey) (pair, error) {
	if p, ok := g.pairs[device]; ok {
		return p, nil
	}
	shared, err := g.agreeing.agree(device)
	if err != nil {
		return nil, err
	}
	p, err := newPair(shared, device, g.public)
	if err == nil {
		g.pairs[device] = p
	}
	return p, err
}
