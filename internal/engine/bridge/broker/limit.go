package broker

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net"
)

const (
	publishPacket = 3
	maxPacket     = 1<<28 - 1 // the protocol's own limit
)

var errNotMQTT = errors.New("the other end does not speak MQTT")

// limited cuts each payload that it reads to one byte over a limit. To hang up
// instead, as paho would, makes the broker send the same message for ever and
// nothing that is queued behind it.
type limited struct {
	net.Conn
	from     *bufio.Reader
	maxBytes int
	packet   bytes.Buffer
}

func limit(conn net.Conn, maxBytes int) net.Conn {
	return &limited{Conn: conn, from: bufio.NewReader(conn), maxBytes: maxBytes}
}

func (l *limited) Read(p []byte) (int, error) {
	if l.packet.Len() == 0 {
		if err := l.next(); err != nil {
			l.packet.Reset()
			return 0, err
		}
	}
	return l.packet.Read(p)
}

// next reads one packet: a byte of type and flags, a varint length and a body.
func (l *limited) next() error {
	first, err := l.from.ReadByte()
	if err != nil {
		return err
	}
	length, err := binary.ReadUvarint(l.from)
	if err != nil {
		return err
	}
	if length > maxPacket {
		return errNotMQTT
	}
	keep, err := l.toKeep(first, int(length))
	if err != nil {
		return err
	}
	l.packet.Write(binary.AppendUvarint([]byte{first}, uint64(keep)))
	if _, err := io.CopyN(&l.packet, l.from, int64(keep)); err != nil {
		return err
	}
	_, err = l.from.Discard(int(length) - keep)
	return err
}

// toKeep is how much of a body to pass on. A publication's is a counted topic,
// an id unless its QoS is 0, and the payload.
func (l *limited) toKeep(first byte, length int) (int, error) {
	if length <= l.maxBytes {
		return length, nil
	}
	if first>>4 != publishPacket {
		return 0, errNotMQTT
	}
	count, err := l.from.Peek(2)
	if err != nil {
		return 0, err
	}
	header := 2 + int(binary.BigEndian.Uint16(count))
	if qos := first >> 1 & 3; qos > 0 {
		header += 2
	}
	return min(length, header+l.maxBytes+1), nil
}
