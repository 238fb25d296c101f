package dispatch_test

import (
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

func TestAnAnswerThatIsListedAsBothSafeAndHelpPages(t *testing.T) {
	r := newRig(t, compile(t, town+`drills { safe_answers = ["1", "2"] }`))
	r.boot(false)
	r.hear(r.direct(lateCaller, "!ping"))
	r.step(event.Input{Order: &event.Order{Verb: event.OrderRollCall, By: "pat"}})
	r.run(5 * time.Minute)
	if r.hear(r.direct(lateCaller, "2")); r.state.Node(lateCaller).Incident == 0 {
		t.Error("nobody was paged")
	}
}
