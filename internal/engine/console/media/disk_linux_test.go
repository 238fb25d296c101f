package media_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/field/transfer"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

func TestAMediaWriteThatHangsHoldsUpNoPage(t *testing.T) {
	s, photo := start(t), glow(64)
	send := s.enrol(0xd1, "Kit 1")
	send(fieldpb.Type_INCIDENT, &fieldpb.Incident{Id: reportID, Kind: "fire"})
	chunks := s.chunks(fieldpb.MediaKind_MEDIA_KIND_PHOTO, photo)
	sendAll(send, chunks[:1])
	s.Await("the first chunk", func() bool {
		card, _, _ := s.Gateway.Card(1)
		return len(card.Media) == 1
	})

	// A write to a named pipe waits until somebody reads it.
	key := transfer.Key{Device: 0xd1, Ref: transfer.Item{Report: reportID, Data: photo}.Ref()}
	path := filepath.Join(s.Folder.Data(), "media", key.String()+".part")
	s.must(os.Remove(path))
	s.must(syscall.Mkfifo(path, 0o600))
	sendAll(send, chunks[1:])
	s.Text(consoletest.Resident, "!ems fallen")
	s.AwaitText(consoletest.Medic, "fallen")
	if card, _, _ := s.Gateway.Card(1); card.Media[0].State != "receiving" {
		t.Errorf("the write did not hang: %+v", card.Media)
	}

	pipe, err := os.OpenFile(path, os.O_RDWR, 0)
	s.must(err)
	defer pipe.Close()
	s.awaitItem(1)
}
