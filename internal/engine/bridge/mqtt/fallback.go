package mqtt

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A backend is SIMS's HTTP API, which takes new incidents while the broker cannot.
type backend struct {
	url    string
	client *http.Client
}

type creation struct {
	ID          string   `json:"id"`
	Title       string   `json:"title"`
	Description string   `json:"description"`
	Latitude    *float64 `json:"latitude,omitempty"`
	Longitude   *float64 `json:"longitude,omitempty"`
	Timestamp   string   `json:"timestamp"`
	Metadata    incident `json:"metadata"`
}

func openBackend(port bridge.Port, settings policy.MQTT) (*backend, error) {
	client, err := bridge.HTTPClient(port, settings.CAFile)
	return &backend{url: strings.TrimSuffix(settings.Fallback, "/") + "/api/incident/", client: client}, err
}

func (b *backend) create(ctx context.Context, inc incident) error {
	body, err := json.Marshal(creation{
		ID: inc.ID, Title: inc.Title, Description: inc.Description,
		Latitude: inc.Latitude, Longitude: inc.Longitude, Timestamp: inc.Timestamp, Metadata: inc,
	})
	if err != nil {
		return err
	}
	if _, err := b.ask(ctx, http.MethodPost, "create", body); err != nil && !b.has(ctx, inc.ID) {
		return err
	}
	return nil
}

// has finds out whether an earlier try got through. The backend answers a second
// creation as it does any fault, with 500.
func (b *backend) has(ctx context.Context, id string) bool {
	reply, err := b.ask(ctx, http.MethodGet, fmt.Sprintf("INC-%.8s", strings.ToUpper(id)), nil)
	var found struct{ ID string }
	return err == nil && json.Unmarshal(reply, &found) == nil && found.ID == id
}

func (b *backend) ask(ctx context.Context, method, path string, body []byte) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, b.url+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	return bridge.Do(b.client, request)
}
