package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/field/photo"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// attachments is the flags of `field report` for its media. They are looked at only
// once the text is queued, so that no fault in them can stop it.
type attachments struct {
	still photoFlags
	sound voiceFlags
}

// An attacher adds media to the report that is being sent.
type attacher func(fieldpb.MediaKind, []byte) error

func (a *attachments) addTo(cmd *cobra.Command) {
	a.still.add(cmd)
	a.sound.add(cmd)
	a.sound.options.MaxTranscriptBytes = device.MaxText
}

func (a *attachments) given() bool { return a.still.file != "" || a.sound.file != "" }

// pack takes the voice first, since the photo's default budget is what that leaves.
func (a *attachments) pack(cmd *cobra.Command, attach attacher) (err error) {
	var voiceBytes int
	if a.sound.file != "" {
		voiceBytes, err = a.packVoice(cmd, attach)
	}
	if !cmd.Flags().Changed("budget") {
		a.still.budget = photo.BudgetBeside(voiceBytes)
	}
	if a.still.file != "" {
		err = errors.Join(err, a.packPhoto(cmd, attach))
	}
	return err
}

func (a *attachments) packPhoto(cmd *cobra.Command, attach attacher) error {
	packed, err := a.still.pack(cmd, true)
	if err == nil && len(packed.Preview) > 0 {
		err = attach(fieldpb.MediaKind_MEDIA_KIND_PREVIEW, packed.Preview)
	}
	if err != nil {
		return err
	}
	return attach(fieldpb.MediaKind_MEDIA_KIND_PHOTO, packed.JPEG)
}

func (a *attachments) packVoice(cmd *cobra.Command, attach attacher) (size int, _ error) {
	packed, err := a.sound.pack(cmd)
	switch {
	case err != nil:
		return 0, err
	case packed.Transcript != "":
		return len(packed.Transcript), attach(fieldpb.MediaKind_MEDIA_KIND_TRANSCRIPT, []byte(packed.Transcript))
	}
	return len(packed.Data), attach(fieldpb.MediaKind_MEDIA_KIND_CLIP, packed.Data)
}
