package meshtastic

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// story is what Send returned and what was then reported, a word for each.
func story(first hal.Receipt, events []hal.Event) string {
	word := func(r hal.Receipt) string { return cmp.Or(string(r.Failure), string(r.Stage)) }
	words := []string{word(first)}
	for _, event := range events {
		words = append(words, word(event.(hal.Receipt)))
	}
	return strings.Join(words, " ")
}

// A line is one answer from the puppet: a queue status, or if from is set a routing packet.
type line struct {
	from hal.NodeID
	code int32
}

func checkStory(t *testing.T, p hal.Packet, want string, lines ...line) {
	t.Helper()
	withPuppet(t, func(t *testing.T, r *rig, node *puppet) {
		node.greet(r)
		first := node.answer(r, p, func(id uint32) []*meshpb.FromRadio {
			// Answers about other packets come first, and must change nothing.
			frames := []*meshpb.FromRadio{status(0, statusFull), status(id+1, statusFull), routing(id+1, engine, 0)}
			for _, l := range lines {
				if l.from == 0 {
					frames = append(frames, status(id, l.code))
				} else {
					frames = append(frames, routing(id, l.from, meshpb.Routing_Error(l.code)))
				}
			}
			return frames
		})
		same(t, want, story(first, r.drain()))
	})
}

func TestAnswersAreReadForWhatTheyProve(t *testing.T) {
	taken := line{}
	pinned := page("SOS")
	unpinned := hal.Packet{Kind: hal.SendText, To: engine, Text: "SOS"}
	broadcast := hal.Packet{Kind: hal.SendText, To: hal.Broadcast, Text: "SOS"}
	request := hal.Packet{Kind: hal.RequestPosition, To: engine}

	for name, c := range map[string]struct {
		packet hal.Packet
		lines  []line
		want   string
	}{
		"implicit ACK is not delivery":    {pinned, []line{taken, {self, 0}}, "sent relayed"},
		"third node's ACK is not either":  {pinned, []line{taken, {resident, 0}}, "sent relayed"},
		"third node's error is ignored":   {pinned, []line{taken, {resident, 6}}, "sent"},
		"ACK after giving up":             {pinned, []line{taken, {self, 5}, {engine, 0}}, "sent no_answer delivered"},
		"ACK without a status":            {pinned, []line{{engine, 0}}, "sent delivered"},
		"broadcast is never delivered":    {broadcast, []line{taken, {engine, 0}, {hal.Broadcast, 0}}, "sent relayed relayed"},
		"request is never delivered":      {request, []line{taken, {engine, 0}}, "sent relayed"},
		"recipient lacks our key":         {pinned, []line{taken, {engine, 35}}, "sent unreadable"},
		"outdated key":                    {pinned, []line{taken, {engine, 6}}, "sent unreadable"},
		"recipient cannot rate-limit us":  {pinned, []line{taken, {engine, 38}}, "sent no_answer"},
		"rate limit before its status":    {pinned, []line{{self, 38}, taken}, "busy"},
		"status 32 is a full queue":       {pinned, []line{{0, 32}}, "busy"},
		"status 33 is no modem":           {pinned, []line{{0, 33}}, "refused"},
		"status 34 alone is TX off":       {pinned, []line{{0, 34}}, "refused"},
		"status 34 unpinned is TX off":    {unpinned, []line{{0, 34}}, "refused"},
		"status 34 explained is the key":  {pinned, []line{{0, 34}, {self, 34}}, "busy"},
		"status 35 is harmless":           {pinned, []line{{0, 35}}, "sent"},
		"refusal told twice is told once": {pinned, []line{{0, 9}, {self, 9}}, "refused"},
		"lost key that we hold":           {pinned, []line{{0, 39}, {self, 39}}, "busy"},
		"key that nobody holds":           {unpinned, []line{{0, 39}, {self, 39}}, "no_key"},
		"silence":                         {pinned, nil, "no_answer"},
	} {
		t.Run(name, func(t *testing.T) { checkStory(t, c.packet, c.want, c.lines...) })
	}
}

func TestEveryRoutingErrorHasAClass(t *testing.T) {
	unpinned := hal.Packet{Kind: hal.SendText, To: engine, Text: "SOS"}
	for class, codes := range map[hal.Failure][]int32{
		hal.NoAnswer: {1, 2, 3, 5, 8},
		hal.Refused:  {4, 6, 7, 9, 32, 33, 36, 37, 99},
		hal.NoKey:    {34, 35, 39},
		hal.Busy:     {38},
	} {
		for _, code := range codes {
			t.Run(fmt.Sprint(code), func(t *testing.T) {
				checkStory(t, unpinned, "sent "+string(class), line{}, line{self, code})
			})
		}
	}
}

func TestRouteDiscoveryIsNotAnAcknowledgement(t *testing.T) {
	withPuppet(t, func(t *testing.T, r *rig, p *puppet) {
		p.greet(r)
		first := p.answer(r, page("SOS"), func(id uint32) []*meshpb.FromRadio {
			reply := routing(id, engine, 0)
			reply.GetPacket().GetDecoded().Payload = []byte("\x12\x00")
			return []*meshpb.FromRadio{status(id, 0), reply}
		})
		same(t, "sent", story(first, r.drain()))
	})
}

func TestEachFateOfAPageIsTold(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		for fate, want := range map[fakenode.Fate]string{
			fakenode.Delivered:  "sent relayed delivered",
			fakenode.Relayed:    "sent relayed",
			fakenode.NoAnswer:   "sent no_answer",
			fakenode.Silent:     "sent",
			fakenode.Unreadable: "sent unreadable",
		} {
			r.node.SetFate(engine, fate)
			r.mustSend(page("SOS"))
			same(t, want, story(hal.Receipt{Stage: hal.Sent}, r.drain()))
		}
	})
}

func TestReceiptFindsItsPacketAfterAReconnection(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		r.node.SetFate(engine, fakenode.Silent)
		r.mustSend(page("SOS"))
		r.node.Drop()
		r.node.Packet(routing(r.node.Texts()[0].ID, engine, 0).GetPacket())
		next[hal.Disconnected](r)
		next[hal.Connected](r)
		same(t, hal.Receipt{Ref: 7, Stage: hal.Delivered}, next[hal.Receipt](r))
	})
}
