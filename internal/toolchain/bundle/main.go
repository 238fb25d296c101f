// Bundle builds the bundled plugins for the Makefile to embed. It goes the way of
// a binary that has none embedded, so that both run the same bytes.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"

	"github.com/tocsin-mesh/tocsin/internal/toolchain"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: bundle FILE")
		os.Exit(2)
	}
	if err := bundle(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "bundle:", err)
		os.Exit(1)
	}
}

func bundle(file string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	module, err := toolchain.Joined(ctx)
	if err != nil {
		return err
	}
	return toolchain.Pack(file, module)
}
