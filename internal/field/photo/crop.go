package photo

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// ParseCrop reads "LEFT,TOP,WIDTH,HEIGHT", in percent of the upright photo. An
// empty text is no crop.
func ParseCrop(text string) (*sdk.Region, error) {
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	malformed := fmt.Errorf("the crop %q is not LEFT,TOP,WIDTH,HEIGHT in percent, like 25,25,50,50 for the middle", text)
	var percent [4]float64
	parts := strings.Split(text, ",")
	if len(parts) != len(percent) {
		return nil, malformed
	}
	for i, part := range parts {
		value, err := strconv.ParseFloat(strings.Trim(part, " %"), 64)
		if within := value >= 0 && value <= 100; err != nil || !within {
			return nil, malformed
		}
		percent[i] = value
	}
	left, top, width, height := percent[0], percent[1], percent[2], percent[3]
	const whole = 100.001 // with room for rounding
	if width == 0 || height == 0 || left+width > whole || top+height > whole {
		return nil, fmt.Errorf("the crop %q is empty or leaves the photo: LEFT+WIDTH and TOP+HEIGHT can be 100 at most", text)
	}
	if max(width, height) <= 1 { // surely meant as shares of 1
		return nil, malformed
	}
	return &sdk.Region{Left: left / 100, Top: top / 100, Width: width / 100, Height: height / 100}, nil
}
