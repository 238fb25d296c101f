package voice

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"time"
)

// ErrNoTool means that a codec's program is missing.
var ErrNoTool = errors.New("not installed")

const (
	toolTimeout = 20 * time.Second
	// maxToolOutput is MaxDuration of stereo at speechRate, with a header.
	maxToolOutput = int(MaxDuration/time.Second)*speechRate*4 + 1024
)

// A tool is a program that reads standard input and writes standard output. No
// file is made, so no clip lies unencrypted on a disk.
type tool struct{ name, debianPackage string }

var (
	c2enc   = tool{"c2enc", "codec2"}
	c2dec   = tool{"c2dec", "codec2"}
	opusenc = tool{"opusenc", "opus-tools"}
	opusdec = tool{"opusdec", "opus-tools"}
)

func (t tool) run(ctx context.Context, input []byte, args ...string) ([]byte, error) {
	path, err := exec.LookPath(t.name)
	if err != nil {
		return nil, fmt.Errorf("%s is %w: run `sudo apt install %s`", t.name, ErrNoTool, t.debianPackage)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, toolTimeout, fmt.Errorf("%s took more than %v", t.name, toolTimeout))
	defer cancel()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)

	output := capped{room: maxToolOutput, overflow: func() { stop(errTooLong) }}
	complaint := capped{room: 300, overflow: func() {}}
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(input), &output, &complaint
	cmd.WaitDelay = time.Second
	err = cmd.Run()
	switch {
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case err != nil:
		return nil, fmt.Errorf("%s failed (%w): %q", t.name, err, strings.TrimSpace(string(complaint.data)))
	case len(output.data) == 0:
		return nil, fmt.Errorf("%s wrote nothing", t.name)
	}
	return output.data, nil
}

// capped keeps the start of what is written to it.
type capped struct {
	data     []byte
	room     int
	overflow func()
}

func (c *capped) Write(p []byte) (int, error) {
	fits := min(len(p), c.room-len(c.data))
	c.data = append(c.data, p[:fits]...)
	if fits < len(p) {
		c.overflow()
	}
	return len(p), nil
}
