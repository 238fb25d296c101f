// Package webhook posts each notice as JSON, signed as the Standard Webhooks
// specification says, so that a receiver can use one of its libraries.
package webhook

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

const (
	// encodedPrefix marks a secret that is a key in base64. Any other is the key itself.
	encodedPrefix = "whsec_"
	minKeyBytes   = 16
)

type carrier struct {
	port     bridge.Port
	settings policy.Webhook
	client   *http.Client
}

// Open reads the secret too, so that a missing one shows before there is a call to send.
func Open(port bridge.Port) (bridge.Carrier, error) {
	c := &carrier{port: port, settings: port.Block.Settings.(policy.Webhook)}
	_, err := c.key()
	if err == nil {
		c.client, err = bridge.HTTPClient(port, c.settings.CAFile)
	}
	return c, err
}

func (c *carrier) Run(ctx context.Context) {
	<-ctx.Done()
	c.client.CloseIdleConnections()
}

func (c *carrier) Deliver(ctx context.Context, n bridge.Notice) error {
	key, err := c.key()
	if err != nil {
		return err
	}
	body, err := json.Marshal(n.Notice)
	if err != nil {
		return bridge.Refuse(err)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.settings.URL, bytes.NewReader(body))
	if err != nil {
		return err
	}
	timestamp := strconv.FormatInt(c.port.Clock.Read().Wall.Unix(), 10)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "tocsin")
	request.Header.Set("Webhook-Id", n.ID)
	request.Header.Set("Webhook-Timestamp", timestamp)
	request.Header.Set("Webhook-Signature", sign(key, n.ID, timestamp, body))
	_, err = bridge.Do(c.client, request)
	return err
}

func (c *carrier) key() ([]byte, error) {
	secret, err := c.port.Secret(c.settings.Secret)
	if err != nil {
		return nil, err
	}
	key := []byte(secret)
	if encoded, ok := strings.CutPrefix(secret, encodedPrefix); ok {
		if key, err = base64.StdEncoding.DecodeString(encoded); err != nil {
			return nil, errors.New("the secret begins with " + encodedPrefix + ", so the rest must be base64")
		}
	}
	if len(key) < minKeyBytes {
		return nil, fmt.Errorf("the secret is too easy to guess: it must have at least %d bytes", minKeyBytes)
	}
	return key, nil
}

func sign(key []byte, id, timestamp string, body []byte) string {
	mac := hmac.New(sha256.New, key)
	fmt.Fprintf(mac, "%s.%s.%s", id, timestamp, body)
	return "v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil))
}
