package audit

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// MaxLine bounds a line that is read back. The longest that the gateway writes
// is a radio's table of nodes, at well under a tenth of this.
const MaxLine = 4 << 20

// maxKeys is more keys than a gateway will lose in the life of one log.
const maxKeys = 100

// A Verdict is the result of checking a log.
type Verdict struct {
	OK    bool   `json:"ok"`
	First uint64 `json:"first"` // above 1 in a log that was pruned
	Lines uint64 `json:"lines"` // that check out, from the start
	Head  Hash   `json:"head"`  // of the last of those
	Gaps  int    `json:"gaps"`  // places where a failing disk lost lines

	Checkpoints int       `json:"checkpoints"`
	Keys        []hal.Key `json:"keys,omitempty"`     // that signed any line, in order
	Ended       bool      `json:"ended"`              // it has the line that closes an export
	SignedBy    hal.Key   `json:"signed_by,omitzero"` // the key of that line

	Fault string `json:"fault,omitempty"`
}

// Verify checks a log from its first line, or from a checkpoint. The log must
// also reach end, if that is not zero. The error is for a log that could not be
// read; a broken one gets a Verdict.
func Verify(log io.Reader, end Head) (Verdict, error) {
	var c Checker
	lines := bufio.NewScanner(log)
	lines.Buffer(make([]byte, 64<<10), MaxLine)
	for c.Fault == "" && lines.Scan() {
		line := bytes.TrimSpace(lines.Bytes())
		if len(line) > 0 && c.Take(line) && c.head.Seq == end.Seq && c.head != end {
			c.Fault = fmt.Sprintf("record %d is not the one that the store ends with: the log was rewritten", c.head.Seq)
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		c.Fault = fmt.Sprintf("record %d is longer than the limit of %d MiB", c.head.Seq+1, MaxLine>>20)
	case err != nil && c.Fault == "":
		return Verdict{}, err
	case c.Fault == "" && c.head.Seq < end.Seq:
		c.Fault = fmt.Sprintf("the log stops at record %d and should reach %d: its end was cut off", c.head.Seq, end.Seq)
	case c.Fault == "" && c.Lines == 0:
		c.Fault = "the log is empty"
	}
	c.OK = c.Fault == ""
	return c.Verdict, nil
}

// RequireWhole fails a sound log that is not a whole export or, if any keys are
// given, was not signed by those alone.
func (v *Verdict) RequireWhole(keys []hal.Key) {
	stranger := slices.IndexFunc(v.Keys, func(k hal.Key) bool { return !slices.Contains(keys, k) })
	switch {
	case !v.OK:
	case !v.Ended:
		v.Fault = fmt.Sprintf("the log stops at record %d without the line that closes an export: its end was cut off", v.First+v.Lines-1)
	case len(keys) > 0 && v.SignedBy.IsZero():
		v.Fault = "the export is not signed"
	case len(keys) > 0 && stranger >= 0:
		v.Fault = fmt.Sprintf("the log is signed by another key, %s", v.Keys[stranger])
	}
	v.OK = v.Fault == ""
}

// A Checker follows a log line by line. The zero Checker is ready for the first.
type Checker struct {
	Verdict
	head Head
}

// End is where the lines that check out end.
func (c *Checker) End() Head { return c.head }

// Take reports whether a line follows from those before it. If not, Fault says why.
func (c *Checker) Take(line []byte) bool {
	next, closing := c.head, HasType(line, TypeExportEnd)
	if c.Lines == 0 {
		next = startBefore(line)
		c.First = next.Seq + 1
	}
	previous := next.Hash
	if c.Ended {
		c.Fault = "there are lines after the one that closes the export"
	} else if c.Fault = next.check(line); c.Fault == "" && (closing || HasType(line, TypeCheckpoint)) {
		c.Fault = c.takeSigned(line, next.Seq, previous, closing)
	}
	if c.Fault != "" || closing {
		return c.Fault == ""
	}
	if HasType(line, TypeGap) {
		c.Gaps++
	}
	c.head, c.Head = next, next.Hash
	c.Lines++
	return true
}

// startBefore is the head that a log's first line must follow.
func startBefore(line []byte) Head {
	if !HasType(line, TypeCheckpoint) {
		return Head{}
	}
	checkpoint, _ := readCheckpoint(line) // Take checks it
	if at, err := HeadAt(line); err == nil && at.Seq > 1 {
		return Head{Seq: at.Seq - 1, Hash: checkpoint.Previous}
	}
	return Head{}
}

func (c *Checker) takeSigned(line []byte, seq uint64, previous Hash, closing bool) (fault string) {
	checkpoint, ok := readCheckpoint(line)
	switch {
	case !ok || checkpoint.Previous != previous:
		return fmt.Sprintf("the signature in record %d does not fit the records before it: the log was rewritten", seq)
	case closing && checkpoint.First != c.First:
		return fmt.Sprintf("the export began at record %d, and this begins at %d: its start was cut off", checkpoint.First, c.First)
	case len(c.Keys) == maxKeys:
		return fmt.Sprintf("the log is signed by more than %d keys", maxKeys-1)
	case closing:
		c.Ended, c.SignedBy = true, checkpoint.Key
	default:
		c.Checkpoints++
	}
	if !checkpoint.Key.IsZero() && !slices.Contains(c.Keys, checkpoint.Key) {
		c.Keys = append(c.Keys, checkpoint.Key)
	}
	return ""
}

// check moves the head over a line, or says what is wrong with it.
func (h *Head) check(line []byte) (fault string) {
	split := len(line) - sealLength
	if split < 0 || !bytes.HasPrefix(line[split:], []byte(hashOpen)) {
		return fmt.Sprintf("record %d does not end with a hash: it was cut or reformatted, or this is not a Tocsin export", h.Seq+1)
	}
	next := *h
	next.advance(line[:split])
	if bytes.Equal(next.seal(make([]byte, 0, sealLength)), line[split:]) {
		*h = next
		return ""
	}
	if !bytes.Contains(line, fmt.Appendf(nil, `,"seq":%d,`, next.Seq)) {
		return fmt.Sprintf("record %d is missing or out of place", next.Seq)
	}
	return fmt.Sprintf("record %d was altered", next.Seq)
}
