package editor

import (
	"errors"
	"net/http"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

func TestTheUploadLongestUnusedIsForgotten(t *testing.T) {
	u := uploads{limit: 10}
	first, second := u.put([]byte("1111"), nil), u.put([]byte("2222"), nil)
	u.get(first)
	third := u.put([]byte("3333"), nil)
	for sum, want := range map[string]string{first: "1111", second: "", third: "3333"} {
		if got, _ := u.get(sum); string(got.data) != want {
			t.Errorf("got %q, want %q", got.data, want)
		}
	}
}

func TestHeavyWorkGoesOneAtATime(t *testing.T) {
	var e editor
	e.replaying.Lock()
	e.reading.Lock()
	_, dryRun := e.replay(t.Context(), nil, 30)
	_, layer := e.uploadLayer(nil, Upload{Name: "a.kml"})
	_, plugin := e.uploadPlugin(nil, Upload{})
	for _, err := range []error{dryRun, layer, plugin} {
		if failure, _ := errors.AsType[api.Failure](err); failure.Status != http.StatusTooManyRequests {
			t.Errorf("got %v", err)
		}
	}
}
