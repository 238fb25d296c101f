package mqtt

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// FuzzRead holds that any message makes an input that can be logged, and reads back the same for a replay.
func FuzzRead(f *testing.F) {
	f.Add([]byte(`{"id":"7","device_id":"a","timestamp":"2026-03-07T22:00:00+01:00","latitude":40.2,"longitude":-74.7,"priority":"high","category":"fire","description":"barn"}`))
	f.Add([]byte("{\"description\":\"\xff\",\"timestamp\":1e18}"))
	f.Fuzz(func(t *testing.T, payload []byte) {
		in := read(broker.Message{Payload: payload}, []string{"gateway"})
		var back *event.Remote
		logged, err := json.Marshal(in)
		if err != nil || json.Unmarshal(logged, &back) != nil || !back.Made.Equal(in.Made) {
			t.Fatalf("%+v was logged as %s: %v", in, logged, err)
		}
		if back.Made = in.Made; !reflect.DeepEqual(in, back) || len(in.Text) > maxTextBytes {
			t.Errorf("%+v reads back as %+v", in, back)
		}
	})
}
