package geo

import "testing"

func TestBlurIsReadFromTheCoordinates(t *testing.T) {
	for p, want := range map[Point]string{
		{40.29153, -74.73725}: "2.9km", // 13 bits
		{40.28350, -74.72850}: "10m",
		{40.29153, -74.72850}: "10m",
	} {
		if got := p.Blur().String(); got != want {
			t.Errorf("%v is blurred by %s, want %s", p, got, want)
		}
	}
}
