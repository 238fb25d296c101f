package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/fakehydris"
	"github.com/tocsin-mesh/tocsin/internal/fakemodel"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
	"github.com/tocsin-mesh/tocsin/internal/toolchain"
)

const (
	fittedBytes = 10 << 10

	everyPlugin = `
plugin "shelter" { config = { shelters = [{ name = "High school", lat = 40.29, lon = -74.73 }] } }
plugin "image" {}
plugin "fusion" {}
plugin "transcribe" {
  config     = { url = %[1]q }
  allow_http = [%[1]q]
}
plugin "hydris" {
  config     = { url = %[2]q }
  allow_http = [%[2]q]
}
media { photo = "10KB" }
`
)

// A fullHouse is a township with every bundled plugin, and the servers that they call.
type fullHouse struct {
	*station
	model  *fakemodel.Server
	hydris *fakehydris.Engine
	posts  uint16
}

func newFullHouse(b *testing.B) *fullHouse {
	h := &fullHouse{station: newTownship(b), model: fakemodel.New(), hydris: fakehydris.New(time.Now)}
	speech := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		fmt.Fprint(w, `{"text": "two horses inside"}`)
	}))
	hydris := httptest.NewServer(h.hydris)
	b.Cleanup(speech.Close)
	b.Cleanup(hydris.Close)
	h.writePolicy(townPolicy + h.triageBlock(h.model) + fmt.Sprintf(everyPlugin, speech.URL, hydris.URL))
	return h
}

func (h *fullHouse) startPlugins() {
	running := func() int { return strings.Count(h.log.String(), "plugin running") }
	all := running() + len(toolchain.Names())
	h.start()
	h.await("every plugin", func() bool { return running() >= all })
}

// BenchmarkMemoryWithEveryPlugin follows resident memory through a first start,
// which compiles, a restart, some use of every plugin, and a photo that is large.
func BenchmarkMemoryWithEveryPlugin(b *testing.B) {
	for b.Loop() {
		h := newFullHouse(b)
		phase := func(name string, run func()) {
			run()
			time.Sleep(2 * time.Second)
			b.ReportMetric(h.residentMB(), "MB-"+name)
			b.ReportMetric(h.peakMB(), "MB-"+name+"-peak")
		}
		phase("first", h.startPlugins)
		h.stop()
		phase("restart", h.startPlugins)
		phase("used", h.useEveryPlugin)
		huge := h.twelveMegapixels()
		phase("photo", func() { h.postAndAwait(huge, nil, isFitted) })
		h.stop()
		if strings.Contains(h.log.String(), "plugin restarting") {
			b.Fatal(h.log.String())
		}
	}
	b.ReportMetric(0, "ns/op")
}

// useEveryPlugin makes ten calls for help and ten for a shelter, and posts a clip and a photo.
func (h *fullHouse) useEveryPlugin() {
	h.model.Say(`{"reply": "Which room?"}`)
	for i := range hal.NodeID(10) {
		caller := 0x1000 + i
		h.node.Position(caller, fakenode.Place{Lat: 40.2835, Lon: -74.7285})
		h.node.Direct(caller, "!shelter")
		h.expect(caller, "High school")
		h.node.Direct(caller, "!fire kitchen")
		h.expect(caller, "Which room?")
	}
	h.await("hydris", func() bool { _, found := h.hydris.Find("incident.10"); return found })
	h.await("fusion", func() bool { return len(query[[]report.Incident](h.station, "incidents")[0].Linked) > 0 })

	const tenSeconds = 10 * 16_000 * 2
	h.postAndAwait(nil, make([]byte, tenSeconds), func(m report.Media) bool { return strings.Contains(fmt.Sprint(m.Notes), "horses") })
	h.postAndAwait(h.grainyJPEG(), nil, isFitted)
}

func isFitted(m report.Media) bool { return m.Kind == "photo" && m.Bytes <= fittedBytes }

// postAndAwait reports an incident over HTTP as a SIMS device would, and waits for its item.
func (h *fullHouse) postAndAwait(photo, sound []byte, done func(report.Media) bool) {
	const version, rawSound, words = 1, 1 << 4, "fire in the barn"
	if len(photo) > math.MaxUint16 || (photo != nil && len(photo) <= fittedBytes) {
		h.t.Fatalf("a photo of %d bytes cannot be posted, or needs no fitting", len(photo))
	}
	h.posts++
	body := append([]byte{version, rawSound}, make([]byte, 14)...) // no place, and the start of the device's id
	body = append(binary.LittleEndian.AppendUint16(body, h.posts), byte(len(words)))
	body = append(binary.LittleEndian.AppendUint16(append(body, words...), uint16(len(photo))), photo...)
	body = append(binary.LittleEndian.AppendUint32(body, uint32(len(sound))), sound...)

	listeners := regexp.MustCompile(`listening.*?(127\.0\.0\.1:\d+)`).FindAllStringSubmatch(h.log.String(), -1)
	request, err := http.NewRequestWithContext(h.context(), http.MethodPost, "http://"+listeners[len(listeners)-1][1]+"/api/lora/incident", bytes.NewReader(body))
	h.must(err)
	token, _ := h.command("token", "create", "--role", "responder", "--name", fmt.Sprint("sims", h.posts))
	request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(token))
	request.Header.Set("Content-Type", "application/octet-stream")
	response, err := http.DefaultClient.Do(request)
	h.must(err)
	if response.Body.Close(); response.StatusCode != http.StatusOK {
		h.t.Fatal(response.Status)
	}
	h.await("a plugin's answer", func() bool {
		time.Sleep(time.Second)
		newest := slices.MaxFunc(query[[]report.Incident](h.station, "incidents"), func(a, b report.Incident) int { return a.Number - b.Number })
		return slices.ContainsFunc(newest.Media, done)
	})
}

// grainyJPEG is about as large a file as a gateway takes by default.
func (h *fullHouse) grainyJPEG() []byte {
	picture, random := image.NewRGBA(image.Rect(0, 0, 1280, 960)), rand.New(rand.NewPCG(1, 2))
	for i := range 1280 * 960 {
		x, y := i%1280, i/1280
		picture.SetRGBA(x, y, color.RGBA{uint8(x/6 + random.IntN(24)), uint8(y/5 + random.IntN(24)), uint8((x ^ y) & 128), 255})
	}
	var file bytes.Buffer
	h.must(jpeg.Encode(&file, picture, &jpeg.Options{Quality: 40}))
	return file.Bytes()
}

// twelveMegapixels is a colour PNG, the kind of photo that takes the most memory.
// It is blank, since no other of that size is a small enough file to be posted.
func (h *fullHouse) twelveMegapixels() []byte {
	picture := image.NewRGBA(image.Rect(0, 0, 4032, 3024))
	draw.Draw(picture, picture.Bounds(), image.NewUniform(color.RGBA{200, 90, 30, 255}), image.Point{}, draw.Src)
	var file bytes.Buffer
	h.must(png.Encode(&file, picture))
	return file.Bytes()
}

// BenchmarkRestartToPage times a restart until the page for a call that was waiting
// in the radio, in turns with a gateway that has no plugins.
func BenchmarkRestartToPage(b *testing.B) {
	plain, full := newTownship(b), newFullHouse(b)
	plain.start()
	plain.stop()
	full.startPlugins()
	full.stop()
	var without, with []time.Duration
	for n := 1; b.Loop(); n++ {
		with = append(with, full.timeRestart(n))
		without = append(without, plain.timeRestart(n))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(with)/1000, "ms")
	b.ReportMetric(median(without)/1000, "ms-without")
	b.ReportMetric(median(with)/median(without), "x-without")
}

func (s *station) timeRestart(n int) time.Duration {
	time.Sleep(pause)
	caller := 0x1000 + hal.NodeID(n)
	s.node.Direct(caller, "!fire kitchen is burning")
	launched := time.Now()
	s.launch()
	took := s.expect(engineNode, fmt.Sprintf("[DISPATCH] #%d ", n)).At.Sub(launched)
	s.node.Direct(engineNode, fmt.Sprint("!close ", n))
	s.expect(engineNode, "[CLOSED]")
	s.stop()
	return took
}
