package capacity

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// What The Operator v7 does, from its source and its log.
const (
	operatorPause           = 2*time.Second + 10*time.Millisecond // a sleep, and the write before it
	chunkPause              = 3 * time.Second
	modelLeast, modelSpread = 4 * time.Second, 3 * time.Second
	chatBacklog             = 15
	// Its texts are stood in for by others of the same length.
	hintBytes, pongBytes, statusBytes, busyBytes = 53, 47, 89, 32
	// modelBytes is an assumption: two short sentences.
	modelBytes, footerBytes = 120, 41
	// modelQuestions is an assumption too: a caller answers as many as Tocsin's script has.
	modelQuestions = 2
)

// An operator is the baseline: first in, first out, in The Operator's order and
// with its pauses. It asks for no ACKs, and has no way to accept a call.
type operator struct {
	*world
	receiver, model line
	asked           map[hal.NodeID]int // of each caller in triage
}

// A line is a thread that works through its steps in order.
type line struct {
	steps   []func() (pause time.Duration)
	working bool
}

func installOperator(w *world) {
	o := &operator{world: w, asked: map[hal.NodeID]int{}}
	w.gateway.Report = func(e hal.Event) {
		if text, ok := e.(hal.Text); ok {
			o.hear(text)
		}
	}
}

func (o *operator) then(l *line, step func() time.Duration) {
	var work func()
	work = func() {
		if l.working = len(l.steps) > 0; l.working {
			next := l.steps[0]
			l.steps = l.steps[1:]
			o.After(next(), work)
		}
	}
	l.steps = append(l.steps, step)
	if !l.working {
		l.working = true
		o.After(0, work)
	}
}

// text books a send and the pause after it. The firmware drops one that comes
// too soon after the last, and The Operator does not notice.
func (o *operator) text(l *line, bytes int, c cargo, pause time.Duration) {
	o.then(l, func() time.Duration {
		o.lastRef++
		packet := hal.Packet{Ref: o.lastRef, Kind: hal.SendText, To: c.to, Text: strings.Repeat("x", bytes)}
		if o.gateway.SendOnce(packet).Stage == hal.Sent {
			o.ship(&c, packet.Ref, 0)
		}
		return pause
	})
}

func (o *operator) hear(t hal.Text) {
	trigger, context, _ := strings.Cut(strings.ToLower(t.Body), " ")
	switch {
	case t.Body == "!ping":
		o.text(&o.receiver, pongBytes, cargo{to: t.From, replies: true}, 0)
	case t.Body == "!status":
		o.text(&o.receiver, statusBytes, cargo{to: t.From, replies: true}, 0)
	case o.callOf[t.From] != nil && slices.Contains([]string{"!fire", "!ems", "!police", "!help", "!sos"}, trigger):
		o.dispatch(o.callOf[t.From], trigger, context)
	default:
		o.consult(t.From)
	}
}

// dispatch answers the caller twice, and only then pages.
func (o *operator) dispatch(c *call, trigger, context string) {
	gps := "GPS: UNKNOWN"
	if at := c.from.Fix; at != nil {
		gps = fmt.Sprintf("GPS: %.5f,%.5f", at.Lat, at.Lon)
	}
	answer := cargo{to: c.from.ID, answers: true}
	o.text(&o.receiver, len("[SOS] "+trigger+" RECEIVED. "+gps), answer, operatorPause)
	o.text(&o.receiver, hintBytes, answer, operatorPause)

	bytes := len("[DISPATCH] " + trigger + " | From: " + c.from.Name + " | " + gps + " | Time: 12:00:00")
	if context != "" {
		bytes += len(" | ") + min(len(context), 80)
	}
	responders, pause := o.recipients(trigger[1:])
	for _, to := range responders {
		o.text(&o.receiver, bytes, cargo{to: to, pages: []page{{call: c}}}, pause)
	}
	o.then(&o.receiver, func() time.Duration {
		if o.asked[c.from.ID] = 0; context != "" {
			o.consult(c.from.ID)
		}
		return 0
	})
}

// recipients is the one responder for a service, or else all, with a pause after each.
func (o *operator) recipients(service string) (all []hal.NodeID, pause time.Duration) {
	for _, r := range o.policy.Responders {
		if slices.Contains(r.Roles, service) {
			return []hal.NodeID{r.Node}, 0
		}
		all = append(all, r.Node)
	}
	return all, operatorPause
}

// consult has the model answer a text. It answers talk on the channel too.
func (o *operator) consult(from hal.NodeID) {
	reply, bytes := cargo{to: from}, modelBytes
	if asked, inTriage := o.asked[from]; inTriage {
		o.asked[from]++
		reply.answers, reply.asks = true, asked < modelQuestions
		bytes += footerBytes
	} else if len(o.model.steps)/2 > chatBacklog {
		o.text(&o.receiver, busyBytes, reply, 0)
		return
	}
	o.then(&o.model, func() time.Duration { return modelLeast + time.Duration(o.random.Int64N(int64(modelSpread))) })
	o.text(&o.model, bytes, reply, chunkPause)
}
