package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/field/voice"
)

// voiceFlags name a recording, and say what to make of it.
type voiceFlags struct {
	file    string
	options voice.Options
}

func (f *voiceFlags) add(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	flags.StringVar(&f.file, "voice", "", "a recording, as a WAV `FILE`")
	flags.BoolVar(&o.Raw, "voice-raw", false, "the recording is 16 kHz 16-bit mono with no header, as a .pcm or .raw file is taken to be")
	flags.StringVar((*string)(&o.Codec), "codec", "", "`NAME` of the codec: codec2 or opus (default the first that is installed)")
	flags.StringVar(&o.URL, "transcribe", "", "send a transcript from the speech server at `URL`; its key, if any, is $TOCSIN_TRANSCRIBE_KEY")
	flags.StringVar(&o.Model, "transcribe-model", "", "the `NAME` of the server's model")
	flags.StringVar(&o.Language, "language", "", "the `CODE` of the recording's language, like en")
}

// pack prints its warnings.
func (f voiceFlags) pack(cmd *cobra.Command) (voice.Packed, error) {
	file, err := os.Open(f.file)
	if err != nil {
		return voice.Packed{}, err
	}
	defer file.Close()
	recording, err := io.ReadAll(io.LimitReader(file, voice.MaxFileBytes+1))
	if err != nil {
		return voice.Packed{}, err
	}
	f.options.APIKey = os.Getenv("TOCSIN_TRANSCRIBE_KEY")
	f.options.Raw = f.options.Raw || slices.Contains([]string{".pcm", ".raw"}, strings.ToLower(filepath.Ext(f.file)))
	packed, err := voice.Pack(cmd.Context(), recording, f.options)
	if err != nil {
		return voice.Packed{}, fmt.Errorf("%s: %w", f.file, err)
	}
	for _, warning := range packed.Warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "tocsin:", warning)
	}
	return packed, nil
}

type packedVoice struct {
	File            string  `json:"file"`
	Bytes           int     `json:"bytes"`
	Type            string  `json:"type"`
	RecordedSeconds float64 `json:"recorded_seconds"`
	KeptSeconds     float64 `json:"kept_seconds"`
}

func packVoice(cmd *cobra.Command, f voiceFlags, out string) error {
	packed, err := f.pack(cmd)
	if err != nil {
		return err
	}
	if packed.Transcript != "" {
		packed.Type, packed.Data = "text/plain", []byte(packed.Transcript)
	}
	if err := os.WriteFile(out, packed.Data, 0o644); err != nil {
		return err
	}
	return show(cmd, packedVoice{
		File: out, Bytes: len(packed.Data), Type: packed.Type,
		RecordedSeconds: packed.Recorded.Seconds(), KeptSeconds: packed.Kept.Seconds(),
	}, printPackedVoice)
}

func printPackedVoice(w io.Writer, p packedVoice) {
	fmt.Fprintf(w, "Wrote %s: %.1f s of the %.1f s recorded, as %s in %d bytes.\n", p.File, p.KeptSeconds, p.RecordedSeconds, p.Type, p.Bytes)
}
