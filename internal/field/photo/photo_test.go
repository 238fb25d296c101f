package photo

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/sdk"
)

func TestAnOversizeFileIsRefused(t *testing.T) {
	name := filepath.Join(t.TempDir(), "huge.jpg")
	if err := errors.Join(os.WriteFile(name, nil, 0o600), os.Truncate(name, MaxFileBytes+1)); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadFile(name); !errors.Is(err, errTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestACropIsInPercent(t *testing.T) {
	if got, err := ParseCrop("25, 10%,50,90"); err != nil || *got != (sdk.Region{Left: 0.25, Top: 0.1, Width: 0.5, Height: 0.9}) {
		t.Errorf("got %+v, %v", got, err)
	}
	for text, want := range map[string]string{
		"1,2,3": "in percent", "0,0,640,480": "in percent", "0,0,NaN,5": "in percent",
		"60,0,50,50": "leaves the photo", "0,0,0,50": "is empty", "0.25,0.25,0.5,0.5": "in percent",
	} {
		if _, err := ParseCrop(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzACropStaysWithinThePhoto(f *testing.F) {
	f.Add("25,25,50,50")
	f.Fuzz(func(t *testing.T, text string) {
		r, _ := ParseCrop(text)
		if r == nil {
			return
		}
		if within := min(r.Left, r.Top) >= 0 && max(r.Left+r.Width, r.Top+r.Height) < 1.0001; !within {
			t.Errorf("%q gives %+v", text, r)
		}
	})
}

func TestAPhotoMakesRoomForVoiceDownToALimit(t *testing.T) {
	for voice, want := range map[int]int{0: 10_000, 1_820: 10_000, 8_100: 4_400, 60_000: 4_000} {
		if got := BudgetBeside(voice); got != want {
			t.Errorf("beside %d bytes of voice it gets %d, want %d", voice, got, want)
		}
	}
}
