package media_test

import (
	"bytes"
	"crypto/rand"
	"errors"
	"image"
	"image/color"
	"image/jpeg"
	"log/slog"
	"net/http"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/site"
	"github.com/tocsin-mesh/tocsin/internal/engine/fireline"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/field/transfer"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const reportID = 7

// A scene is a gateway with its whole console.
type scene struct {
	*consoletest.Rig
	t *testing.T
}

func start(t *testing.T) scene {
	hub := fireline.New(slog.New(slog.DiscardHandler))
	routes := func(r *consoletest.Rig) []api.Route { return site.Assemble(r.Gateway, r.Folder, r.Book, hub).Routes }
	return scene{consoletest.Start(t, consoletest.Options{LAN: hub, Routes: routes}), t}
}

func (s scene) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// enrol returns the way for a new device to send a sealed packet.
func (s scene) enrol(node hal.NodeID, name string) func(fieldpb.Type, proto.Message) {
	key, err := field.GenerateKey(rand.Reader)
	s.must(err)
	gateway, err := s.Folder.GatewayKey()
	s.must(err)
	device, err := field.NewDevice(key, gateway, field.Counters{}, rand.Reader)
	s.must(err)
	s.must(s.Gateway.Enrol("admin", node, hal.Key(key.Public()), name))
	return func(kind fieldpb.Type, body proto.Message) {
		message, err := field.NewMessage(kind, fieldpb.Priority_HIGH, body)
		s.must(err)
		packet, err := device.Seal(0, message)
		s.must(err)
		s.Radio.Report(hal.Data{Header: s.Radio.Header(node), Port: field.Port, Payload: packet})
	}
}

// chunks returns an item of the report, cut up.
func (s scene) chunks(kind fieldpb.MediaKind, data []byte) (chunks []*fieldpb.Chunk) {
	sender := transfer.NewSender(transfer.SenderConfig{Room: field.MaxPayload})
	s.must(sender.Add(transfer.Item{Report: reportID, Kind: kind, Data: data}))
	for chunk := sender.Next(0); chunk != nil; chunk = sender.Next(0) {
		chunks = append(chunks, chunk)
	}
	return chunks
}

func sendAll(send func(fieldpb.Type, proto.Message), chunks []*fieldpb.Chunk) {
	for _, chunk := range chunks {
		send(fieldpb.Type_DATA_CHUNK, chunk)
	}
}

// awaitItem returns the address of an incident's one item, once that is whole.
func (s scene) awaitItem(incident int) string {
	var card report.Card
	s.Await("a whole item", func() bool {
		card, _, _ = s.Gateway.Card(incident)
		return len(card.Media) == 1 && card.Media[0].State == "whole"
	})
	return "/api/v1/media/" + card.Media[0].ID
}

// glow is a picture of something like a fire at dusk.
func glow(width int) []byte {
	picture := image.NewRGBA(image.Rect(0, 0, width, width*3/4))
	for i := range width * width * 3 / 4 {
		x, y := 256*(i%width)/width-128, 256*(i/width)/width-150
		heat := max(0, 255-(x*x*2+y*y)/40)
		picture.Set(i%width, i/width, color.RGBA{uint8(max(heat, 30)), uint8(heat * heat / 300), 50, 255})
	}
	var out bytes.Buffer
	_ = jpeg.Encode(&out, picture, nil)
	return out.Bytes()
}

func TestAPhotoIsServedOnlyToThoseWhoMaySeeItsIncident(t *testing.T) {
	s, photo := start(t), glow(64)
	s.Text(consoletest.Resident, "!fire barn")
	s.AwaitText(consoletest.Engine, "barn")
	s.Text(consoletest.Resident+1, "!ems fallen")
	s.AwaitText(consoletest.Medic, "fallen")
	s.must(errors.Join(s.Gateway.Attach(t.Context(), 1, "", photo), s.Gateway.Attach(t.Context(), 2, "", photo)))
	own, others := s.awaitItem(1), s.awaitItem(2)

	for _, c := range []struct {
		role access.Role
		path string
		want int
	}{
		{access.Viewer, others, http.StatusOK},
		{access.Responder, own, http.StatusOK},
		{access.Responder, others, http.StatusNotFound},
		{"", own, http.StatusUnauthorized},
		{access.Admin, "/api/v1/media/..%2Fmedia.key", http.StatusNotFound},
	} {
		var body []byte
		if got := s.Call(c.role, "GET", c.path, nil, &body); got != c.want || bytes.Equal(body, photo) != (got == http.StatusOK) {
			t.Errorf("%q gets %d and %d bytes for %s, want %d", c.role, got, len(body), c.path, c.want)
		}
	}
}

func TestWhatIsNoPhotoIsNeitherAttachedNorServed(t *testing.T) {
	s, page := start(t), []byte("<html><p>not a photo")
	send := s.enrol(0xd1, "Kit 1")
	send(fieldpb.Type_INCIDENT, &fieldpb.Incident{Id: reportID, Kind: "fire"})
	sendAll(send, s.chunks(fieldpb.MediaKind_MEDIA_KIND_PHOTO, page))
	var body []byte
	if got := s.Call(access.Admin, "GET", s.awaitItem(1), nil, &body); got != http.StatusUnprocessableEntity || !bytes.Contains(body, []byte("no JPEG or PNG")) {
		t.Errorf("%d %s", got, body)
	}
	if err := s.Gateway.Attach(t.Context(), 1, "image/jpeg", page); !errors.Is(err, engine.ErrMediaRefused) {
		t.Errorf("attaching it: %v", err)
	}
}
