// Package sdk is for writing Tocsin plugins in Go.
//
// A plugin is a main package that passes a [Plugin] to [Register] in its init
// function, and is built as a WebAssembly reactor:
//
//	GOOS=wasip1 GOARCH=wasm go build -buildmode=c-shared -o plugin.wasm
//
// The gateway calls one handler at a time. A handler has no files, environment
// or sockets: it reaches the world through its [Host] and its [Response], as far
// as the policy allows. Global variables last only until the plugin is
// restarted, and the timer has its own; keep what matters with [Host.Set].
//
// The same code compiles natively, where package sdktest tests it.
//
// This package is copied into new plugins, so it must import nothing but the
// standard library and package feed.
package sdk
