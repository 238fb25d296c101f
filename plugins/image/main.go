// Image is the bundled plugin that fits a photo to a budget of bytes, for a radio
// on which ten kilobytes take a minute. What it returns is a new JPEG made from
// the pixels alone, so no metadata can pass through it.
//
// It has a JPEG reader and writer of its own. The standard reader holds a phone's
// photo at full size, which takes more memory than a gateway can spare, and the
// standard writer's fixed tables waste much of so small a budget.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// The range of a budget. The tables of a JPEG alone take about 250 bytes.
const minBytes, maxBytes = 400, 200_000

type config struct {
	MaxBytes int `json:"max_bytes" doc:"the budget of a photo when the call names none"`
}

var plugin = sdk.Plugin[config]{
	Name:        "image",
	Version:     "1.0.0",
	Description: "Fits a JPEG or PNG to a budget of bytes, upright and without metadata",
	Defaults:    config{MaxBytes: 10_000},
	Check:       func(c config) error { return checkBudget("max_bytes", c.MaxBytes) },
	Media:       media,
}

func init() { sdk.Register(plugin) }

func main() {}

func media(_ sdk.Host, c config, r sdk.Request) (sdk.Response, error) {
	if r.Media == nil {
		return sdk.Response{}, errors.New("a media call needs a photo")
	}
	photo := *r.Media
	if !strings.HasPrefix(cmp.Or(photo.Type, "image/"), "image/") {
		return sdk.Response{}, nil
	}
	photo.MaxBytes = cmp.Or(photo.MaxBytes, c.MaxBytes)
	fitted, err := transform(photo)
	return sdk.Response{Media: fitted}, err
}

func transform(photo sdk.Media) (*sdk.Media, error) {
	crop, err := cropOf(photo.Crop)
	err = cmp.Or(err,
		checkBudget("the budget", photo.MaxBytes),
		checkBudget("the preview's budget", cmp.Or(photo.PreviewBytes, minBytes)))
	if err != nil {
		return nil, err
	}
	source, err := decode(photo.Data, need{crop, pixelsWorthReading(photo.MaxBytes)})
	if err != nil {
		return nil, err
	}
	full := fit(source, photo.MaxBytes)
	fitted := &sdk.Media{Type: "image/jpeg", Data: full.jpeg, Width: full.size.X, Height: full.size.Y}
	if photo.PreviewBytes > 0 {
		fitted.Preview = fit(full.picture, photo.PreviewBytes).jpeg
	}
	return fitted, nil
}

func checkBudget(name string, bytes int) error {
	if bytes < minBytes || bytes > maxBytes {
		return fmt.Errorf("%s must be from %d to %d bytes, not %d", name, minBytes, maxBytes, bytes)
	}
	return nil
}

func cropOf(r *sdk.Region) (area, error) {
	if r == nil {
		return whole, nil
	}
	const edge, sliver = 1.0001, 1e-6 // with room for rounding
	if min(r.Left, r.Top) < 0 || max(r.Left+r.Width, r.Top+r.Height) > edge || min(r.Width, r.Height, 1-r.Left, 1-r.Top) < sliver {
		return area{}, errors.New("the crop is empty or leaves the photo: give it in shares of the width and height, from 0 to 1")
	}
	return area{span{r.Left, min(r.Left+r.Width, 1)}, span{r.Top, min(r.Top+r.Height, 1)}}, nil
}
