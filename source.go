// Package tocsin carries the source that the gateway needs to build plugins where
// there is no checkout and no network. It is no promised API, and is outside
// internal/ only because a package can embed nothing above its own folder. To write
// a plugin, see package sdk.
package tocsin

import "embed"

// Source holds the SDK under "sdk", the bundled plugins under "plugins", and their licence.
//
//go:embed LICENSE sdk/*.go sdk/feed sdk/sdktest sdk/speech plugins/*/*.go
var Source embed.FS
