package meshtastic

import (
	"bytes"
	"encoding/hex"
	"io"
	"math/rand/v2"
	"net"
	"slices"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

type timeless struct{ io.Reader }

func (timeless) SetReadDeadline(time.Time) error { return nil }

func readAll(source io.Reader) (msgs []*meshpb.FromRadio) {
	reader := frameReader{source: timeless{source}}
	for {
		msg, err := reader.next()
		if err != nil {
			return msgs
		}
		msgs = append(msgs, msg)
	}
}

func TestFramesMatchKnownVectors(t *testing.T) {
	same(t, "94c300023a00", hex.EncodeToString(frameOf(t, heartbeat())))
	same(t, []*meshpb.FromRadio{complete(42)}, readAll(bytes.NewReader([]byte("\x94\xc3\x00\x02\x38\x2a"))))
	same(t, "1800", hex.EncodeToString(routing(1, self, 0).GetPacket().GetDecoded().GetPayload()))

	hi := (&link{hopLimit: 3}).build(hal.Packet{Kind: hal.SendText, To: hal.Broadcast, Text: "hi"})
	hi.Id = 0x01020304
	// Fields may come in any order, and Go writes a oneof last.
	var official meshpb.ToRadio
	raw, _ := hex.DecodeString("0a1615ffffffff2206080112026869350403020148035001")
	if err := unmarshal(raw, &official); err != nil {
		t.Fatal(err)
	}
	same(t, official.GetPacket(), hi)
}

func TestOversizedFrameIsNotWritten(t *testing.T) {
	if frame, err := encodeFrame(received(call(string(make([]byte, maxBody))))); err == nil {
		t.Errorf("made a frame of %d bytes", len(frame))
	}
}

func TestNoiseNeverCostsTheFramesBehindIt(t *testing.T) {
	long := string(frameOf(t, received(call("a text that log output will land in"))))
	good := []*meshpb.FromRadio{received(call("!sos")), complete(42)}
	for name, noise := range map[string]string{
		"log text":               "INFO | 12:00:00 [Router] Received text\r\n",
		"doubled mark":           "\x94",
		"wake-up bytes":          "\xc3\xc3\xc3",
		"length over the limit":  "\x94\xc3\x02\x01",
		"header without length":  "\x94\xc3",
		"false header":           "\x94\xc3\x00\x10",
		"false header, too long": "\x94\xc3\x02\x00",
		"log text inside":        long[:8] + "E (1234) wifi: AP not found\r\n" + long[8:],
		"frame cut short":        long[:12],
	} {
		t.Run(name, func(t *testing.T) {
			stream := slices.Concat([]byte(noise), frameOf(t, good[0]), []byte(noise), frameOf(t, good[1]))
			same(t, good, readAll(bytes.NewReader(stream)))
			same(t, good, readAll(iotest.OneByteReader(bytes.NewReader(stream))))
			same(t, good, readAll(iotest.DataErrReader(bytes.NewReader(stream))))
		})
	}
}

func TestEmptyAndUnknownFramesAreReadAsNothing(t *testing.T) {
	stream := "\x94\xc3\x00\x00" + "\x94\xc3\x00\x05\x9a\x01\x02hi"
	same(t, []*meshpb.FromRadio{{}, {}}, readAll(bytes.NewReader([]byte(stream))))
}

func TestFrameInsideATextIsOnlyText(t *testing.T) {
	outer := received(call(string(frameOf(t, rebooted()))))
	same(t, []*meshpb.FromRadio{outer}, readAll(bytes.NewReader(frameOf(t, outer))))
}

func TestPartialFrameTimesOutThoughLogTextTricklesIn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		node, client := net.Pipe()
		defer client.Close()
		go func() {
			_, err := node.Write(append([]byte("\x94\xc3\x01\xff"), frameOf(t, complete(42))...))
			for err == nil {
				_, err = node.Write([]byte("."))
				time.Sleep(serialPatience / 3)
			}
		}()
		start := time.Now()
		msg, _ := (&frameReader{source: client, patience: serialPatience}).next()
		same(t, complete(42), msg)
		same(t, serialPatience, time.Since(start))

		client.Close()
		time.Sleep(serialPatience)
	})
}

// choppy returns its bytes in pieces of random size.
type choppy struct {
	io.Reader
	random *rand.Rand
}

func (c choppy) Read(p []byte) (int, error) { return c.Reader.Read(p[:1+c.random.IntN(len(p))]) }

func TestEveryFrameSurvivesRandomNoiseAndReadSizes(t *testing.T) {
	scraps := []string{"\x94", "\x94\xc3\xff\xff", "\x94\xc3\x01\x07\x07", "DEBUG | boot\r\n", "\xe2\x80\x94 "}
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 0))
		var stream bytes.Buffer
		var want []*meshpb.FromRadio
		for range 40 {
			for range random.IntN(4) {
				stream.WriteString(scraps[random.IntN(len(scraps))])
			}
			body := make([]byte, random.IntN(maxChannelText))
			for i := range body {
				body[i] = "\x94\xc3\x00a"[random.IntN(4)]
			}
			want = append(want, received(call(string(body))))
			stream.Write(frameOf(t, want[len(want)-1]))
		}
		got := readAll(choppy{&stream, random})
		if !slices.EqualFunc(want, got, func(a, b *meshpb.FromRadio) bool { return bytes.Equal(marshal(a), marshal(b)) }) {
			t.Fatalf("seed %d: wrote %d frames, and read %d or other ones", seed, len(want), len(got))
		}
	}
}

func FuzzFrameReader(f *testing.F) {
	f.Add([]byte("log\x94\x94\xc3\x00\x02\x38\x2a"))
	f.Add([]byte("\x94\xc3\x02\x00\x94\xc3\x00\x00\x94"))
	f.Add(frameOf(f, received(call("!sos"))))
	f.Fuzz(func(t *testing.T, noise []byte) {
		// No frame that begins in the noise can reach past the padding.
		stream := slices.Concat(noise, padding(headerSize+maxBody), frameOf(t, complete(42)))
		got := readAll(bytes.NewReader(stream))
		if len(got) == 0 || got[len(got)-1].GetConfigCompleteId() != 42 {
			t.Fatal("the frame behind the noise was lost")
		}
		same(t, got, readAll(iotest.OneByteReader(bytes.NewReader(stream))))
	})
}
