package engine

import (
	"bufio"
	"cmp"
	"context"
	"io"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
)

// LogSpan returns the numbers of the first and the last line of the log.
func (g *Gateway) LogSpan() (first, last uint64, err error) {
	if g.store == nil {
		return 0, 0, errNoStore
	}
	g.saveRoutine()
	return g.store.Span()
}

// LogLines returns the lines numbered first to last, without the engine's lock.
// Ask for a few hundred at a time.
func (g *Gateway) LogLines(first, last uint64) ([][]byte, error) {
	if g.store == nil {
		return nil, errNoStore
	}
	return g.store.LinesBetween(first, last)
}

// Export writes the log as JSON Lines, and a signed line to close it.
func (g *Gateway) Export(ctx context.Context, w io.Writer) error {
	if g.store == nil {
		return errNoStore
	}
	g.saveRoutine()
	out := bufio.NewWriterSize(w, 64<<10)
	var first, last []byte
	err := g.store.Lines(func(line []byte) error {
		if last = line; first == nil {
			first = line
		}
		_, err := out.Write(append(line, '\n'))
		return cmp.Or(err, ctx.Err())
	})
	if err == nil && last != nil {
		err = g.EndExport(out, first, last)
	}
	return cmp.Or(err, out.Flush())
}

// EndExport writes the line that closes an export of all lines from first to
// last. It is unsigned if the gateway's key cannot be read.
func (g *Gateway) EndExport(w io.Writer, first, last []byte) error {
	start, err := audit.HeadAt(first)
	if err != nil {
		return err
	}
	key, _ := g.config.Folder.Identity()
	line, err := audit.EndExport(start.Seq, last, key)
	if err == nil {
		_, err = w.Write(append(line, '\n'))
	}
	return err
}

// Snapshot returns the rows of the state at a checkpoint, or nil if they are not kept.
func (g *Gateway) Snapshot(_ context.Context, seq uint64) (map[string][]byte, error) {
	if g.store == nil {
		return nil, errNoStore
	}
	return g.store.Snapshot(seq)
}
