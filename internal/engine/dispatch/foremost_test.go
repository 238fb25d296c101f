package dispatch_test

import (
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

func TestOnlyALoneCallsFirstTryGoesAheadOfTheRadiosAcknowledgements(t *testing.T) {
	foremost := func(r *rig, m *event.Message) bool {
		r.step(event.Input{Radio: "a", Sending: &event.Sending{Message: m.ID}})
		return r.state.Packet(r.policy, m, 0).Foremost
	}
	lone := radios(t, "long_fast", "a")
	if !foremost(lone, lone.queued("!fire", 1)) {
		t.Error("a lone call's page waits behind acknowledgements")
	}

	retried := radios(t, "long_fast", "a")
	page := retried.queued("!fire", 1)
	if retried.tryInVain(page); foremost(retried, page) {
		t.Error("a second try holds acknowledgements up")
	}

	surge := radios(t, "long_fast", "a")
	surge.step(event.Input{Radio: "a", Text: new(surge.direct(0x12, "!police"))})
	if foremost(surge, surge.queued("!fire", 1)) {
		t.Error("a page holds acknowledgements up while another call waits")
	}
}
