package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/field/device"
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

func (a *attachments) pack(cmd *cobra.Command, attach attacher) (err error) {
	if a.still.file != "" {
		err = a.packPhoto(cmd, attach)
	}
	if a.sound.file != "" {
		err = errors.Join(err, a.packVoice(cmd, attach))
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

func (a *attachments) packVoice(cmd *cobra.Command, attach attacher) error {
	packed, err := a.sound.pack(cmd)
	switch {
	case err != nil:
		return err
	case packed.Transcript != "":
		return attach(fieldpb.MediaKind_MEDIA_KIND_TRANSCRIPT, []byte(packed.Transcript))
	}
	return attach(fieldpb.MediaKind_MEDIA_KIND_CLIP, packed.Data)
}
