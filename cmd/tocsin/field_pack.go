package main

import (
	"os"

	"github.com/spf13/cobra"
)

func fieldPackCommand() *cobra.Command {
	var (
		still        photoFlags
		sound        voiceFlags
		out, preview string
	)
	cmd := reporting("pack", "Write a photo or a recording as it would be sent", func(cmd *cobra.Command) error {
		in := still.file + sound.file
		switch {
		case (still.file == "") == (sound.file == ""):
			return usagef("name one file to pack, with --photo or --voice")
		case out == "":
			return usagef("name the file to write, with --out")
		case sameFile(in, out) || sameFile(in, preview) || sameFile(out, preview):
			return usagef("the files that are read and written must differ, or one would be lost")
		case sound.file != "" && preview != "":
			return usagef("only a photo has a --preview")
		case sound.file != "":
			return packVoice(cmd, sound, out)
		}
		return packPhoto(cmd, still, out, preview)
	})
	still.add(cmd)
	sound.add(cmd)
	cmd.Flags().StringVar(&out, "out", "", "the `FILE` to write")
	cmd.Flags().StringVar(&preview, "preview", "", "write the photo's tiny preview too, to `FILE`")
	return cmd
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return a == b || errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
