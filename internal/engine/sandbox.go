package engine

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/wasm"
	"github.com/tocsin-mesh/tocsin/internal/toolchain"
)

// ErrNotBuilt means that a bundled plugin's module cannot be had on this
// machine. That is no fault of the policy's.
var ErrNotBuilt = errors.New("this binary does not carry the plugin, and could not build it")

// LoadPlugin compiles and starts a plugin with what its block grants. A secret's
// file is found from the gateway's folder.
func LoadPlugin(ctx context.Context, host *wasm.Host, folder Folder, p *policy.Plugin) (*wasm.Plugin, error) {
	box := p.Sandbox
	zone, err := time.LoadLocation(box.Zone)
	if err != nil {
		return nil, err
	}
	spec := wasm.Spec{
		Town: box.Town, Zone: zone,
		Label: p.Label, Module: p.Module, Config: box.Config, Origins: box.Origins, StoreBytes: box.StoreBytes,
		Limits: wasm.Limits{Memory: box.Memory, Time: box.Time, Output: box.Output, Queue: box.Queue, HTTPBytes: box.HTTPBytes},
	}
	for _, secret := range box.Secrets {
		if secret.File != "" {
			secret.File = hostFolder(folder).path(secret.File)
		}
		spec.Secrets = append(spec.Secrets, wasm.Secret(secret))
	}
	if spec.Module == nil {
		if spec.Module, err = toolchain.Bundled(ctx, p.Label); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrNotBuilt, err)
		}
	}
	return host.Load(ctx, spec)
}

// TrialHost is a host for a command that tries plugins out. What they store
// is kept in memory, apart from any gateway's.
func TrialHost(options wasm.Options) *wasm.Host {
	options.CacheDir = wasm.UserCacheDir()
	return wasm.NewHost(options)
}
