// Bench runs the headline benchmarks one after another, and prints each figure
// against its target. Run it from the top of the checkout, on an idle machine:
//
//	go run ./tools/bench [WORD]
//
// With a word, it runs only the benchmarks whose names have it. It fails if a
// benchmark does; a missed target is only reported.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"strings"
)

func main() {
	if len(os.Args) > 2 {
		fmt.Fprintln(os.Stderr, "usage: bench [WORD]")
		os.Exit(2)
	}
	if err := bench(strings.Join(os.Args[1:], "")); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func bench(word string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	var rows []row
	var failed []string
	for _, b := range headlines {
		if ctx.Err() != nil || !strings.Contains(strings.ToLower(b.name), strings.ToLower(word)) {
			continue
		}
		fmt.Fprintln(os.Stderr, "Running", b.name)
		output, err := b.run(ctx)
		if err != nil {
			failed = append(failed, b.name)
			fmt.Fprintf(os.Stderr, "%s%v\n", output, err)
		}
		rows = append(rows, b.rows(output, err)...)
	}
	if len(rows) == 0 {
		return fmt.Errorf("no benchmark has %q in its name: see tools/bench/headlines.go", word)
	}
	if err := printTable(os.Stdout, rows); err != nil {
		return err
	}
	if len(failed) > 0 {
		return fmt.Errorf("these failed: %s", strings.Join(failed, ", "))
	}
	return ctx.Err()
}
