package logs

import (
	"bytes"
	"strconv"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A head is what every line of an export starts with.
type head struct {
	kind, ts []byte
	seq      uint64 // 0 if the line has none
}

func readHead(l line) (head, error) {
	if l.tooLong {
		return head{}, errTooLong
	}
	if h, ok := cutHead(l.text); ok {
		return h, nil
	}
	var fields struct {
		Type, TS string
		Seq      uint64
	}
	if err := decode(l.text, &fields); err != nil {
		return head{}, err
	}
	if fields.Type == "" {
		return head{}, errNoType
	}
	return head{kind: []byte(fields.Type), ts: []byte(fields.TS), seq: fields.Seq}, nil
}

// cutHead reads the head of a line that is laid out as the gateway writes it.
// Most lines are not wanted, and this spares decoding them.
func cutHead(text []byte) (h head, ok bool) {
	rest, ok := bytes.CutPrefix(text, []byte(`{"type":"`))
	if !ok || !bytes.HasSuffix(text, []byte(`"}`)) {
		return head{}, false
	}
	h.kind, rest, _ = bytes.Cut(rest, []byte(`"`))
	if rest, ok = bytes.CutPrefix(rest, []byte(`,"ts":"`)); !ok {
		return head{}, false
	}
	h.ts, rest, _ = bytes.Cut(rest, []byte(`"`))
	if rest, ok = bytes.CutPrefix(rest, []byte(`,"seq":`)); !ok {
		return head{}, false
	}
	digits, _, _ := bytes.Cut(rest, []byte(","))
	seq, err := strconv.ParseUint(string(digits), 10, 64)
	h.seq = seq
	return h, err == nil
}

func readRecord[R event.Record](text []byte) (event.Record, error) {
	var record R
	if err := decode(text, &record); err != nil {
		return nil, err
	}
	return record, nil
}

// readPageOutcome reads a delivery if it says that a page arrived or failed.
func readPageOutcome(text []byte) (event.Record, error) {
	mentions := func(value string) bool { return bytes.Contains(text, []byte(value)) }
	if !mentions(string(event.ForPage)) || !mentions(string(hal.Delivered)) && !mentions(string(hal.Failed)) {
		return nil, nil
	}
	var d event.Delivery
	if err := decode(text, &d); err != nil {
		return nil, err
	}
	if d.Purpose != event.ForPage || d.Stage != hal.Delivered && d.Stage != hal.Failed {
		return nil, nil
	}
	return d, nil
}
