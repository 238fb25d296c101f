// Package sdk is for writing Tocsin plugins in Go.
package sdk
