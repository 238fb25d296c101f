package media_test

import (
	"encoding/binary"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// silence is five seconds of 16 kHz WAV.
func silence() []byte {
	const size = 5 * 32000
	wav := binary.LittleEndian.AppendUint32([]byte("RIFF"), 36+size)
	wav = append(wav, "WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00\x80\x3e\x00\x00\x00\x7d\x00\x00\x02\x00\x10\x00data"...)
	return append(binary.LittleEndian.AppendUint32(wav, size), make([]byte, size)...)
}

func TestInABrowserAPreviewGivesWayToItsPhotoAClipPlaysAndDevicesAreOnTheMap(t *testing.T) {
	s := start(t)
	tab := s.Browser(access.Dispatcher)
	send := s.enrol(0xd1, "Kit 1")
	send(fieldpb.Type_INCIDENT, &fieldpb.Incident{Id: reportID, Kind: "fire", Text: "barn", Position: field.At(40.3, -74.7)})
	photo := s.chunks(fieldpb.MediaKind_MEDIA_KIND_PHOTO, glow(480))
	sendAll(send, s.chunks(fieldpb.MediaKind_MEDIA_KIND_TRANSCRIPT, []byte("Two <b>horses</b> are inside")))
	sendAll(send, s.chunks(fieldpb.MediaKind_MEDIA_KIND_PREVIEW, glow(24)))
	sendAll(send, photo[:len(photo)/2])
	tab.WaitText("“Two <b>horses</b> are inside”")
	tab.Wait(`document.querySelector(".media-photo img")?.naturalWidth === 24`)
	tab.Wait(`Math.round(10 * document.querySelector(".media-photo progress")?.position) === 4`)

	s.must(s.Gateway.Attach(t.Context(), 1, "audio/wav", silence()))
	tab.Wait(`window.clip = document.querySelector(".media audio"), Boolean(window.clip)`)
	tab.Eval(`window.clip.focus()`, nil)
	tab.Keys(" ")
	tab.Wait(`window.clip.duration === 5 && window.clip.currentTime > 0`)

	sendAll(send, photo[len(photo)/2:])
	tab.Wait(`document.querySelector(".media-photo img").naturalWidth === 480 && !document.querySelector(".media progress")`)
	tab.Wait(`window.clip.isConnected && window.clip.currentTime > 0`)

	s.enrol(0xd2, "Kit 2")(fieldpb.Type_HEARTBEAT, &fieldpb.Heartbeat{Status: fieldpb.Heartbeat_OK, IdleS: new(uint32(600)), Position: field.At(40.304, -74.705)})
	s.enrol(0xd3, "Kit 3")(fieldpb.Type_HEARTBEAT, &fieldpb.Heartbeat{Status: fieldpb.Heartbeat_SOS, Fall: true, Alarm: 1, Position: field.At(40.297, -74.706)})
	tab.Go("#/map")
	tab.WaitText("Last said OK, active 10 min")
	tab.WaitText("Last said SOS, fall detected")

	responder := s.Browser(access.Responder)
	responder.Wait(`document.querySelector(".media-photo img")?.naturalWidth === 480`)
}
