package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/field/photo"
)

// photoFlags name a photo, and say what to make of it.
type photoFlags struct {
	file, crop string
	budget     int
}

func (f *photoFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.file, "photo", "", "a JPEG or PNG `FILE`")
	flags.IntVar(&f.budget, "budget", photo.DefaultBytes, "the most `BYTES` that the photo may take")
	flags.StringVar(&f.crop, "crop", "", "keep only `LEFT,TOP,WIDTH,HEIGHT`, in percent of the upright photo")
}

func (f photoFlags) pack(cmd *cobra.Command, withPreview bool) (none photo.Packed, err error) {
	options := photo.Options{MaxBytes: f.budget}
	if f.budget <= 0 {
		return none, usagef("--budget must be a number of bytes, like %d", photo.DefaultBytes)
	}
	if options.Crop, err = photo.ParseCrop(f.crop); err != nil {
		return none, usageError{err}
	}
	if withPreview {
		options.PreviewBytes = photo.PreviewBytes
	}
	original, err := photo.ReadFile(f.file)
	if err != nil {
		return none, err
	}
	packed, err := photo.Pack(cmd.Context(), original, options)
	if err != nil {
		return none, fmt.Errorf("%s: %w", f.file, err)
	}
	return packed, nil
}

type packedPhoto struct {
	File         string `json:"file"`
	Bytes        int    `json:"bytes"`
	Width        int    `json:"width"`
	Height       int    `json:"height"`
	Preview      string `json:"preview,omitempty"`
	PreviewBytes int    `json:"preview_bytes,omitempty"`
}

func packPhoto(cmd *cobra.Command, f photoFlags, out, preview string) error {
	packed, err := f.pack(cmd, preview != "")
	if err == nil {
		err = os.WriteFile(out, packed.JPEG, 0o644)
	}
	if err == nil && preview != "" {
		err = os.WriteFile(preview, packed.Preview, 0o644)
	}
	if err != nil {
		return err
	}
	return show(cmd, packedPhoto{
		File: out, Bytes: len(packed.JPEG), Width: packed.Width, Height: packed.Height,
		Preview: preview, PreviewBytes: len(packed.Preview),
	}, printPackedPhoto)
}

func printPackedPhoto(w io.Writer, p packedPhoto) {
	fmt.Fprintf(w, "Wrote %s: %d by %d pixels, in %d bytes.\n", p.File, p.Width, p.Height, p.Bytes)
	if p.Preview != "" {
		fmt.Fprintf(w, "Wrote %s: the preview, in %d bytes.\n", p.Preview, p.PreviewBytes)
	}
}
