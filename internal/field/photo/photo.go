// Package photo makes a photo small enough for the mesh, on a field device. It
// runs the very module that the gateway runs, in the same sandbox, so it must
// never decode a photo itself. It needs no gateway folder.
package photo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/wasm"
	"github.com/tocsin-mesh/tocsin/internal/toolchain"
	"github.com/tocsin-mesh/tocsin/sdk"
)

const (
	// DefaultBytes is the budget of a photo that is given none.
	DefaultBytes = 10_000
	// PreviewBytes is a budget at which a preview shows the kind of scene.
	PreviewBytes = 600
	// MaxFileBytes is the size of the largest photo that Pack takes.
	MaxFileBytes = 16_000_000
)

// BudgetBeside is the default budget of a photo that goes with so many bytes of
// voice. With ten seconds in either codec, the report takes under 20 KB on the air.
func BudgetBeside(voiceBytes int) int {
	const together, least = 12_500, 4_000
	return max(least, min(DefaultBytes, together-voiceBytes))
}

const pluginName = "image"

// limits leave time for a slow board. Only memory that is touched costs anything.
var limits = wasm.Limits{Memory: 192 << 20, Time: 5 * time.Minute, Output: 1 << 20}

var errTooLarge = fmt.Errorf("the photo is over %d MB: take it at a lower resolution, or save it as a JPEG", MaxFileBytes/1_000_000)

// Options say what to make of a photo. The zero value fits all of it to DefaultBytes.
type Options struct {
	MaxBytes     int
	Crop         *sdk.Region
	PreviewBytes int // 0 for no preview
}

// Packed is a photo as it is sent: upright, and with no metadata.
type Packed struct {
	JPEG          []byte
	Preview       []byte // a JPEG too, if one was asked for
	Width, Height int
}

// ReadFile reads a photo, and refuses one that is too large without reading it all.
func ReadFile(name string) ([]byte, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, MaxFileBytes+1))
	if len(data) > MaxFileBytes {
		return nil, fmt.Errorf("%s: %w", name, errTooLarge)
	}
	return data, err
}

// Pack fits a JPEG or PNG to a budget. It takes seconds, and keeps no memory
// afterwards. The same photo and options always give the same bytes.
func Pack(ctx context.Context, data []byte, o Options) (Packed, error) {
	if len(data) > MaxFileBytes {
		return Packed{}, errTooLarge
	}
	host := wasm.NewHost(wasm.Options{CacheDir: wasm.UserCacheDir()})
	defer host.Close()
	plugin, err := load(ctx, host)
	if err != nil {
		return Packed{}, err
	}
	return fit(ctx, plugin, data, o)
}

func load(ctx context.Context, host *wasm.Host) (*wasm.Plugin, error) {
	module, err := toolchain.Bundled(ctx, pluginName)
	if err != nil {
		return nil, err
	}
	return host.Load(ctx, wasm.Spec{Label: pluginName, Module: module, Limits: limits})
}

func fit(ctx context.Context, plugin *wasm.Plugin, data []byte, o Options) (Packed, error) {
	media := sdk.Media{Data: data, MaxBytes: o.MaxBytes, Crop: o.Crop, PreviewBytes: o.PreviewBytes}
	result := plugin.Run(ctx, sdk.Request{Hook: sdk.HookMedia, Media: &media}, nil, false)
	fitted := result.Response.Media
	switch {
	case ctx.Err() != nil:
		return Packed{}, ctx.Err()
	case result.Error != "":
		return Packed{}, errors.New(result.Error)
	case fitted == nil:
		return Packed{}, errors.New("the image plugin returned no photo")
	}
	return Packed{JPEG: fitted.Data, Preview: fitted.Preview, Width: fitted.Width, Height: fitted.Height}, nil
}
