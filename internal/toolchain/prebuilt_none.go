//go:build !bundled

package toolchain

import "embed"

// prebuilt is empty, because compiled modules are not kept with the source.
var prebuilt embed.FS
