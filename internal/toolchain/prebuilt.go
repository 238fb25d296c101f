//go:build bundled

package toolchain

import "embed"

// prebuilt is filled by `make`.
//
//go:embed prebuilt/bundled.wasm.gz
var prebuilt embed.FS
