package audit

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// MaxLine bounds a line that is read back. The longest that the gateway writes
// is a radio's table of nodes, at well under a tenth of this.
const MaxLine = 4 << 20

// A Verdict is the result of checking a log.
type Verdict struct {
	OK    bool   `json:"ok"`
	Lines uint64 `json:"lines"` // that check out, from the start
	Head  Hash   `json:"head"`  // of the last of those
	Gaps  int    `json:"gaps"`  // places where a failing disk lost lines
	Fault string `json:"fault,omitempty"`
}

// Verify checks a log from its first line. A chain cannot show by itself that
// its end is missing, so the log must also reach end, if that is not zero. The
// error is for a log that could not be read; a broken one gets a Verdict.
func Verify(log io.Reader, end Head) (Verdict, error) {
	var head Head
	var v Verdict
	lines := bufio.NewScanner(log)
	lines.Buffer(make([]byte, 64<<10), MaxLine)
	for v.Fault == "" && lines.Scan() {
		line := bytes.TrimSpace(lines.Bytes())
		if len(line) == 0 {
			continue
		}
		if v.Fault = head.check(line); v.Fault == "" && head.Seq == end.Seq && head != end {
			v.Fault = fmt.Sprintf("record %d is not the one that the store ends with: the log was rewritten", head.Seq)
		}
		if HasType(line, TypeGap) {
			v.Gaps++
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		v.Fault = fmt.Sprintf("record %d is longer than the limit of %d MiB", head.Seq+1, MaxLine>>20)
	case err != nil:
		return Verdict{}, err
	case v.Fault == "" && head.Seq < end.Seq:
		v.Fault = fmt.Sprintf("the log stops at record %d and should reach %d: its end was cut off", head.Seq, end.Seq)
	case v.Fault == "" && head.Seq == 0:
		v.Fault = "the log is empty"
	}
	v.OK, v.Lines, v.Head = v.Fault == "", head.Seq, head.Hash
	return v, nil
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
