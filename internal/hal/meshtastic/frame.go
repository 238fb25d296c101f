package meshtastic

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// A frame is two marks, a big-endian length and a protobuf. It has no checksum
// and no escaping, and on a serial port it shares the line with log text.
const (
	mark1, mark2 = 0x94, 0xc3
	headerSize   = 4
	maxBody      = 512
)

// unmarshal drops undeclared fields, which is where all of the node's secrets
// are but its channels' keys.
var unmarshal = proto.UnmarshalOptions{DiscardUnknown: true}.Unmarshal

func encodeFrame(msg proto.Message) ([]byte, error) {
	frame := append(make([]byte, 0, headerSize+maxBody), mark1, mark2, 0, 0)
	frame, err := proto.MarshalOptions{}.MarshalAppend(frame, msg)
	if err != nil {
		return nil, err
	}
	size := len(frame) - headerSize
	if size > maxBody {
		return nil, fmt.Errorf("a frame of %d bytes is over the limit of %d", size, maxBody)
	}
	binary.BigEndian.PutUint16(frame[2:], uint16(size))
	return frame, nil
}

// A frameReader picks frames out of a noisy stream. It consumes only one byte of
// whatever turns out not to be a frame, so that a false header or a damaged
// frame never takes the good ones behind it along.
type frameReader struct {
	source interface {
		Read([]byte) (int, error)
		SetReadDeadline(time.Time) error
	}
	patience time.Duration // how long the rest of a frame may take to come

	space  [8 * maxBody]byte
	unread []byte    // a window on space
	giveUp time.Time // when to abandon the frame that unread starts with; zero if not begun
	err    error     // why no more will come
}

// next returns the next frame. It fails only after the last one that was read.
func (r *frameReader) next() (*meshpb.FromRadio, error) {
	for {
		r.skipNoise()
		body, whole := r.body()
		switch {
		case whole:
			msg := new(meshpb.FromRadio)
			if unmarshal(body, msg) == nil {
				r.consume(headerSize + len(body))
				return msg, nil
			}
			r.consume(1)
		case r.err == nil:
			r.fill()
		case len(r.unread) > 0:
			r.consume(1)
		default:
			return nil, r.err
		}
	}
}

// skipNoise advances to what is, or may grow into, a header.
func (r *frameReader) skipNoise() {
	for len(r.unread) > 0 && !mayBeHeader(r.unread) {
		if i := bytes.IndexByte(r.unread[1:], mark1); i >= 0 {
			r.consume(1 + i)
		} else {
			r.consume(len(r.unread))
		}
	}
}

func mayBeHeader(b []byte) bool {
	return b[0] == mark1 &&
		(len(b) < 2 || b[1] == mark2) &&
		(len(b) < headerSize || binary.BigEndian.Uint16(b[2:]) <= maxBody)
}

func (r *frameReader) body() (body []byte, whole bool) {
	if len(r.unread) < headerSize {
		return nil, false
	}
	end := headerSize + int(binary.BigEndian.Uint16(r.unread[2:]))
	if len(r.unread) < end {
		return nil, false
	}
	return r.unread[headerSize:end], true
}

func (r *frameReader) consume(n int) {
	r.unread = r.unread[n:]
	r.giveUp = time.Time{}
}

// fill reads once. If a begun frame does not finish in time, it is abandoned.
func (r *frameReader) fill() {
	if len(r.unread) > 0 && r.giveUp.IsZero() {
		r.giveUp = time.Now().Add(r.patience)
	}
	// This fails only on a closed stream, which Read then reports.
	_ = r.source.SetReadDeadline(r.giveUp)

	kept := copy(r.space[:], r.unread)
	n, err := r.source.Read(r.space[kept:])
	r.unread = r.space[:kept+n]
	if errors.Is(err, os.ErrDeadlineExceeded) && kept > 0 {
		r.consume(1)
		return
	}
	r.err = err
}
