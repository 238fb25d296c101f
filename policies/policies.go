// Package policies holds the HCL that is built into Tocsin. It is no promised API:
// it is here so that people can find and read those files.
package policies

import "embed"

// Files has two folders: "defaults", which lies under every township's policy,
// and "starter", which `tocsin init` writes.
//
//go:embed defaults starter
var Files embed.FS
