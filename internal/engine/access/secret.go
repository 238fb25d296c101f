package access

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
)

// A digest stands for a random secret. The secret has 128 bits, so a fast hash
// is enough, and the time that comparing two digests takes gives nothing away.
type digest string

func digestOf(secret string) digest {
	sum := sha256.Sum256([]byte(secret))
	return digest(hex.EncodeToString(sum[:]))
}

func newSecret(prefix string) (string, digest) {
	secret := prefix + rand.Text()
	return secret, digestOf(secret)
}
