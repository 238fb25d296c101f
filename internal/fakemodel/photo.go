package fakemodel

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"image"
	_ "image/jpeg" // for image.Decode
	_ "image/png"
	"strings"
)

// A Message is one turn of a Request.
type Message struct {
	Role    string `json:"role"`
	Content string `json:"content"` // its text
	Photo   []byte `json:"-"`
}

// UnmarshalJSON takes content that is a string, or a list of texts and photos.
func (m *Message) UnmarshalJSON(data []byte) error {
	var wire struct {
		Role    string
		Content json.RawMessage
	}
	if err := json.Unmarshal(data, &wire); err != nil {
		return err
	}
	if m.Role = wire.Role; json.Unmarshal(wire.Content, &m.Content) == nil {
		return nil
	}
	var parts []struct {
		Text  string
		Image struct{ URL string } `json:"image_url"`
	}
	err := json.Unmarshal(wire.Content, &parts)
	for _, part := range parts {
		m.Content += part.Text
		if _, encoded, found := strings.Cut(part.Image.URL, ";base64,"); found && err == nil {
			m.Photo, err = base64.StdEncoding.DecodeString(encoded)
		}
	}
	return err
}

func (r Request) photo() []byte { return r.Messages[len(r.Messages)-1].Photo }

// look goes by the colour of the middle pixel: red is a fire, and blue a flood.
func look(photo []byte) string {
	m, _, err := image.Decode(bytes.NewReader(photo))
	if err != nil {
		return `{"visible":false,"shows":[]}`
	}
	switch red, _, blue, _ := m.At(m.Bounds().Dx()/2, m.Bounds().Dy()/2).RGBA(); {
	case red > 2*blue:
		return `{"visible":true,"shows":["fire"]}`
	case blue > 2*red:
		return `{"visible":true,"shows":["flood"]}`
	}
	return `{"visible":true,"shows":[]}`
}
