package engine

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/field/transfer"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const (
	camera       hal.NodeID = 0xd1
	cameraReport uint32     = 7
)

// noise is a PNG of about side² bytes.
func noise(side int) []byte {
	picture := image.NewGray(image.Rect(0, 0, side, side))
	_, _ = rand.NewChaCha8([32]byte{}).Read(picture.Pix)
	var out bytes.Buffer
	_ = png.Encode(&out, picture)
	return out.Bytes()
}

// reportFire opens incident 1 from the camera, and returns the chunks of its photo.
func (s *site) reportFire(photo []byte) (chunks []*fieldpb.Chunk) {
	payload, err := proto.Marshal(&fieldpb.Incident{Id: cameraReport, Kind: "fire", Text: "barn"})
	s.must(err)
	s.g.inject(event.Input{Radio: s.mesh.Name(), Field: &event.Field{
		Header: hal.Header{From: camera, ID: 1}, Stamp: field.Stamp{Epoch: 1, Sequence: 1}, Type: fieldpb.Type_INCIDENT, Payload: payload,
	}}, always)
	sender := transfer.NewSender(transfer.SenderConfig{Room: field.MaxPayload})
	s.must(sender.Add(transfer.Item{Report: cameraReport, Kind: fieldpb.MediaKind_MEDIA_KIND_PHOTO, Data: photo}))
	for chunk := sender.Next(0); chunk != nil; chunk = sender.Next(0) {
		chunks = append(chunks, chunk)
	}
	return chunks
}

func (s *site) upload(chunks []*fieldpb.Chunk) {
	for _, chunk := range chunks {
		s.g.takeChunk(camera, chunk)
	}
	synctest.Wait()
}

func (s *site) wantItem(state string) report.Media {
	s.t.Helper()
	card, _, err := s.g.Card(1)
	if s.must(err); len(card.Media) != 1 || card.Media[0].State != state {
		s.t.Fatalf("the incident has %+v, not one item that is %s", card.Media, state)
	}
	return card.Media[0]
}

func (s *site) closeIncident(number int) {
	_, err := s.g.Order(event.Order{Verb: event.OrderClose, By: "dispatcher", Incident: number})
	s.must(err)
}

func TestAPhotoOutlastsARestartAndItsIncidentAndLeavesNoByteInTheLog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, photo := newSite(t), noise(60)
		s.start()
		chunks := s.reportFire(photo)
		s.upload(chunks[:10])
		s.wantItem("receiving")
		s.closeIncident(1)
		s.must(s.stop())
		s.start()
		s.pass(2 * time.Hour)
		s.wantItem("stalled")

		s.upload(chunks[10:])
		s.upload(chunks)
		item, err := s.g.OpenMedia(t.Context(), s.wantItem("whole").ID)
		if s.must(err); item.Type != "image/png" || !bytes.Equal(item.Data, photo) {
			t.Errorf("it reads back as %d bytes of %s", len(item.Data), item.Type)
		}
		log := s.export()
		if n := strings.Count(log, `"type":"media",`); n != 2 {
			t.Errorf("%d records of the item, not its start and its arrival", n)
		}
		for shift := range 3 {
			if strings.Contains(log, base64.StdEncoding.EncodeToString(chunks[5].GetData()[shift:shift+30])) {
				t.Error("the log has bytes of the photo")
			}
		}
	})
}

func TestAMediaStoreThatCannotBeWrittenRaisesAnAlarmAndStopsNoPage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		s.start()
		obstacle := filepath.Join(s.folder.Data(), "media")
		s.must(os.WriteFile(obstacle, nil, 0o600))
		chunks := s.reportFire(noise(30))
		s.upload(chunks)
		s.pass(time.Minute)
		s.expect(true, engineNode, "barn")
		if s.wantItem("waiting"); !strings.Contains(s.alarms(), alarmMedia) {
			t.Errorf("the alarms are %q", s.alarms())
		}

		s.must(os.Remove(obstacle))
		s.upload(chunks[len(chunks)-1:])
		if s.wantItem("whole"); strings.Contains(s.alarms(), alarmMedia) {
			t.Error("the alarm still stands")
		}
	})
}

func TestAPurgeDeletesOldItemsButThoseOfOpenIncidents(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		s.start()
		s.upload(s.reportFire(noise(30)))
		purge := func(g *Gateway, age time.Duration, deleted, spared int) {
			t.Helper()
			done, err := g.PurgeMedia(t.Context(), Purge{By: "chief", OlderThan: age})
			if s.must(err); done.Deleted != deleted || done.Spared != spared {
				t.Fatalf("older than %v: %+v", age, done)
			}
		}
		s.pass(2 * time.Minute)
		purge(s.g, time.Minute, 0, 1)
		s.closeIncident(1)
		purge(s.g, time.Hour, 0, 0)
		s.must(s.stop())

		stopped, err := Inspect(s.folder, true)
		s.must(err)
		purge(stopped, time.Minute, 1, 0)
		s.must(stopped.Close())
		s.start()
		card, _, _ := s.g.Card(1)
		files, _ := os.ReadDir(filepath.Join(s.folder.Data(), "media"))
		if len(card.Media)+len(files) > 0 || !strings.Contains(s.export(), `"by":"chief","before"`) {
			t.Errorf("left are %v and %v, or the purge is not in the log", card.Media, files)
		}
	})
}
