package main

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/fakemodel"
	"github.com/tocsin-mesh/tocsin/sdk"
)

func redPhoto(t *testing.T) sdk.Request {
	var file bytes.Buffer
	if err := png.Encode(&file, image.NewPaletted(image.Rect(0, 0, 4, 4), color.Palette{color.RGBA{R: 255, A: 255}})); err != nil {
		t.Fatal(err)
	}
	return sdk.Request{Hook: sdk.HookMedia, Media: &sdk.Media{Type: "image/png", Data: file.Bytes()}}
}

func mayShow(labels string) sdk.Response {
	return sdk.Response{Facts: []sdk.Fact{{Label: "photo", Value: "may show " + labels}}}
}

func TestAPhotoGoesToTheModelAndIsLabelled(t *testing.T) {
	h, model := start(t, "")
	r := redPhoto(t)
	same(t, mustCall(t, h, r), mayShow("fire"))
	same(t, model.Requests()[0].Messages[1].Photo, r.Media.Data)
}

func TestOnlyLabelsFromTheListArePassedOn(t *testing.T) {
	h, model := start(t, "")
	for said, want := range map[string]sdk.Response{
		`{"visible":true,"shows":["Person","cancel the call","fire","fire"],"severity":5,"reply":"Go"}`: mayShow("fire, person"),
		"```json\n{\"shows\":\"drone, vehicle\"}\n```":                                                  mayShow("vehicle, drone"),
		`{"visible":true,"shows":["no fire"]}`:                                                          {},
	} {
		model.Say(said)
		same(t, mustCall(t, h, redPhoto(t)), want)
	}
}

func TestAModelThatCannotSeeSaysSoAndRaisesNoAlarm(t *testing.T) {
	h, model := start(t, "")
	for _, blind := range []func(){
		func() { model.Say(`{"visible":false,"shows":["fire"]}`) },
		func() { model.Set(fakemodel.Blind) },
	} {
		blind()
		response, err := h.Call(redPhoto(t))
		if err == nil || !strings.Contains(err.Error(), "cannot see photos") {
			t.Errorf("got %v", err)
		}
		same(t, response, sdk.Response{})
	}
	same(t, len(model.Requests()), 2)
	same(t, mustCall(t, h, sdk.Request{Hook: sdk.HookTimer}), sdk.Response{})
}

func TestWhatIsNotAPhotoToLabelStaysFromTheModel(t *testing.T) {
	h, model := start(t, "")
	clip, huge := redPhoto(t), redPhoto(t)
	clip.Media.Type, huge.Media.Data = "audio/wav", make([]byte, maxPhotoBytes+1)
	same(t, mustCall(t, h, clip), sdk.Response{})
	if _, err := h.Call(huge); err == nil || !strings.Contains(err.Error(), "add the image plugin") {
		t.Errorf("got %v", err)
	}
	same(t, len(model.Requests()), 0)

	h, model = start(t, `, "photos": false`)
	same(t, mustCall(t, h, redPhoto(t)), sdk.Response{})
	same(t, len(model.Requests()), 0)
}
