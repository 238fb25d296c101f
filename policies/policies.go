// Package policies holds the HCL that is built into Tocsin.
package policies

import "embed"

// Files has two folders: "defaults", which lies under every township's policy,
// and "starter", which `tocsin init` writes.
//
//go:embed defaults starter
var Files embed.FS
