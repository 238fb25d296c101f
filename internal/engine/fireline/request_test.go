package fireline

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

func FuzzParse(f *testing.F) {
	f.Add(`{"type":"CLIENT_HELLO","incidentId":7,"responderId":"A"}`)
	f.Add(`{"type":"LOCATION_UPDATE","msgId":"1","lat":1,"lng":-2,"accuracy":1e308,"ageMs":1e308}`)
	f.Add(`{"type":"SOS_RAISE","msgId":"2","note":"<b>\ud800"}`)
	f.Add(`{"type":"CHAT_SEND","msgId":"3","text":"!ack"}`)
	f.Add(`{"type":["ACK"],"msgId":"4","x":{}}`)
	f.Fuzz(func(t *testing.T, data string) {
		req, err := parse([]byte(data))
		if err != nil {
			return
		}
		if room, name, err := req.seat(); err == nil && (strings.ContainsAny(room+name, "<>\n") || name[0] == '#') {
			t.Errorf("%q may join %q", name, room)
		}
		in, err := req.input("I1", "A")
		if err != nil {
			return
		}
		if _, err := json.Marshal(in); err != nil || len(in.Text) > maxChat || !utf8.ValidString(in.Text) {
			t.Errorf("%+v is not fit for the log: %v", in, err)
		}
		if p := in.Fix; p != nil && (math.Abs(p.Lat) > 90 || math.Abs(p.Lon) > 180 || p.Uncertainty < 0 || p.Age < 0 || p.Age > maxFixAge) {
			t.Errorf("fix = %+v", p)
		}
		if relayed := encode(req.fields); !json.Valid(relayed) || !utf8.Valid(relayed) {
			t.Errorf("it would be relayed as %q", relayed)
		}
		var shown struct{ Text string }
		if err := json.Unmarshal(frame{Text: in.Text}.encode(time.Time{}), &shown); err != nil || strings.ContainsAny(shown.Text, "<>") {
			t.Errorf("it would be shown as %q: %v", shown.Text, err)
		}
	})
}
