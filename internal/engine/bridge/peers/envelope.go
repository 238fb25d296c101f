package peers

import (
	"crypto/ed25519"
	"encoding/json"
	"slices"
)

// signedAs keeps a signature from passing for any other that the gateway's key makes.
const signedAs = "tocsin peer message 1\n"

// maxBytes bounds a sealed envelope.
const maxBytes = 256 << 10

// An envelope is what is signed. With no Message it is a greeting.
type envelope struct {
	From []byte `json:"from"` // public keys
	To   []byte `json:"to"`

	Run string `json:"run"` // random, and new with each of the sender's connections
	Seq uint64 `json:"seq"` // rises within a run
	// Challenge is what the receiver must Answer to have a new run believed.
	Challenge string `json:"challenge"`
	Answer    string `json:"answer,omitempty"`

	Message json.RawMessage `json:"message,omitempty"`
}

// The reasons for a refusal.
const (
	malformed    = "malformed"
	unknown      = "unknown"
	forged       = "forged"
	misaddressed = "misaddressed"
	replayed     = "replayed"
)

// seal gives the signature, and then the JSON that it is of.
func seal(key ed25519.PrivateKey, e envelope) ([]byte, error) {
	body, err := json.Marshal(e)
	if err != nil {
		return nil, err
	}
	return append(ed25519.Sign(key, slices.Concat([]byte(signedAs), body)), body...), nil
}

// parse reads an envelope, and does not check who sealed it.
func parse(sealed []byte) (e envelope, ok bool) {
	if len(sealed) <= ed25519.SignatureSize || len(sealed) > maxBytes {
		return e, false
	}
	err := json.Unmarshal(sealed[ed25519.SignatureSize:], &e)
	return e, err == nil && len(e.From) == ed25519.PublicKeySize && isNonce(e.Run) && isNonce(e.Challenge)
}

func isNonce(s string) bool { return s != "" && len(s) <= 64 }

// verify takes what parse has read.
func verify(sealed []byte, e envelope) bool {
	signature, body := sealed[:ed25519.SignatureSize], sealed[ed25519.SignatureSize:]
	return ed25519.Verify(e.From, slices.Concat([]byte(signedAs), body), signature)
}
