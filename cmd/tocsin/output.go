package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// reporting is a leaf that takes --json.
func reporting(name, short string, do func(*cobra.Command) error) *cobra.Command {
	cmd := leaf(name, short, do)
	cmd.Flags().Bool("json", false, "print one JSON value")
	return cmd
}

// show prints a value as JSON if that was asked for, and else for people.
func show[T any](cmd *cobra.Command, value T, text func(io.Writer, T)) error {
	if asJSON, _ := cmd.Flags().GetBool("json"); asJSON {
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(value)
	}
	var page strings.Builder
	text(&page, value)
	_, err := io.WriteString(cmd.OutOrStdout(), page.String())
	return err
}

// verdict is show for a command whose finding decides its exit status.
func verdict[T any](cmd *cobra.Command, ok bool, value T, text func(io.Writer, T)) error {
	if err := show(cmd, value, text); err != nil || ok {
		return err
	}
	return errReported
}

func folderOf(cmd *cobra.Command) engine.Folder {
	dir, _ := cmd.Flags().GetString("dir")
	return engine.Folder(cmp.Or(dir, os.Getenv("TOCSIN_DIR"), "."))
}

// ask puts a question to the folder's gateway, whether or not it runs.
func ask(cmd *cobra.Command, question func(console.Gateway) error) error {
	g, err := console.Connect(cmd.Context(), folderOf(cmd), false)
	if err != nil {
		return err
	}
	defer g.Close()
	return question(g)
}

// table prints rows in columns, under a header.
func table(w io.Writer, header []string, rows [][]string) {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{header}, rows...) {
		fmt.Fprintln(columns, strings.Join(row, "\t"))
	}
	columns.Flush()
}

func span(seconds int) string {
	switch d := time.Duration(seconds) * time.Second; {
	case d < 2*time.Minute:
		return fmt.Sprintf("%d s", seconds)
	case d < 2*time.Hour:
		return fmt.Sprintf("%.0f min", d.Minutes())
	case d < 48*time.Hour:
		return fmt.Sprintf("%.0f h", d.Hours())
	default:
		return fmt.Sprintf("%.0f days", d.Hours()/24)
	}
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func place(p *report.Position) string {
	if p == nil {
		return "unknown"
	}
	uncertainty, age := "accuracy unknown", "age unknown"
	if p.Uncertainty != nil {
		uncertainty = "±" + geo.Meters(*p.Uncertainty).String()
	}
	if p.AgeSeconds != nil {
		age = span(*p.AgeSeconds) + " old"
	}
	return fmt.Sprintf("%s %s, %s", geo.Point{Lat: p.Lat, Lon: p.Lon}, uncertainty, age)
}

const clockLayout = "2006-01-02 15:04"
