package fireline_test

import (
	"fmt"
	"strings"
	"testing"
)

func TestJoiningGivesACKThenPresenceThenAnEmptySnapshot(t *testing.T) {
	a := start(t).join("I1", "A")
	same(t, a.snapshot, `{"type":"INCIDENT_SNAPSHOT","incidentId":"I1","responders":["A"],"locations":{},"sos":{}}`)
}

func TestHelloCoercesNumbersAndTheClientNeedNotWaitForACK(t *testing.T) {
	c := start(t).dial()
	c.send(`{"type":"CLIENT_HELLO","incidentId":7,"responderId":12}`)
	c.send(`{"type":"SOS_CLEAR","msgId":"m"}`)
	c.expect(
		`{"type":"ACK","message":"Joined incident","incidentId":"7"}`,
		`{"type":"PRESENCE_JOIN","incidentId":"7","responderId":"12"}`,
		`{"type":"INCIDENT_SNAPSHOT","incidentId":"7","responders":["12"],"locations":{},"sos":{}}`,
		ack("m"),
	)
}

func TestHealthIsOK(t *testing.T) {
	var body []byte
	start(t).Call("", "GET", "/health", nil, &body)
	if got := strings.TrimSpace(string(body)); got != `{"ok":true}` {
		t.Errorf("health = %s", got)
	}
}

func TestEachMessageIsAcknowledgedAndThenBroadcastToItsRoomAlone(t *testing.T) {
	n := start(t)
	for i, c := range []struct{ name, sent, broadcast string }{
		{"location", `"type":"LOCATION_UPDATE","lat":37.5,"lng":-122.25,"accuracy":8`, `"type":"LOCATION_UPDATE","responderId":"$","lat":37.5,"lng":-122.25,"accuracy":8`},
		{"location at the limits", `"type":"LOCATION_UPDATE","lat":-90,"lng":180`, `"type":"LOCATION_UPDATE","responderId":"$","lat":-90,"lng":180`},
		{"accuracy that is no number", `"type":"LOCATION_UPDATE","lat":0,"lng":0,"accuracy":"8"`, `"type":"LOCATION_UPDATE","responderId":"$","lat":0,"lng":0`},
		{"SOS", `"type":"SOS_RAISE","note":"trapped"`, `"type":"SOS_RAISE","responderId":"$","note":"trapped"`},
		{"SOS with an empty note", `"type":"SOS_RAISE","note":""`, `"type":"SOS_RAISE","responderId":"$"`},
		{"SOS with a note that is no string", `"type":"SOS_RAISE","note":5`, `"type":"SOS_RAISE","responderId":"$"`},
		{"clear with no SOS open", `"type":"SOS_CLEAR","responderId":"B"`, `"type":"SOS_CLEAR","responderId":"$"`},
		{"chat is not trimmed", `"type":"CHAT_SEND","text":" hi\n"`, `"type":"CHAT_SEND","from":"$","text":" hi\n"`},
		{"chat is coerced", `"type":"CHAT_SEND","text":42`, `"type":"CHAT_SEND","from":"$","text":"42"`},
		{"another type", `"type":"WIND","speed":[1,{"a":null}],"from":"B","incidentId":"X","at":1`, `"type":"WIND","from":"$","speed":[1,{"a":null}]`},
		{"no type", `"Type":"SOS_RAISE"`, `"Type":"SOS_RAISE","from":"$"`},
	} {
		t.Run(c.name, func(t *testing.T) {
			room, name := fmt.Sprint("I", i), fmt.Sprint("A", i)
			peer, outsider, sender := dial(t, n.URL, nil), dial(t, n.URL, nil), dial(t, n.URL, nil)
			peer.join(room, "B")
			outsider.join(room+" elsewhere", "C")
			sender.join(room, name)
			peer.until("PRESENCE_JOIN", name)

			sender.send(`{"msgId":"m",` + c.sent + `}`)
			broadcast := fmt.Sprintf(`{"msgId":"m","incidentId":%q,%s}`, room, strings.ReplaceAll(c.broadcast, "$", name))
			sender.expect(ack("m"), broadcast)
			peer.expect(broadcast)
			outsider.expectNothing()
		})
	}
}

func TestASnapshotHasTheConnectedAndEverySOSAndNoChat(t *testing.T) {
	n := start(t)
	a, b := n.pair()
	a.deliver(`{"type":"LOCATION_UPDATE","msgId":"1","lat":1,"lng":2,"accuracy":8}`)
	a.deliver(`{"type":"CHAT_SEND","msgId":"2","text":"hello"}`)
	b.deliver(`{"type":"LOCATION_UPDATE","msgId":"3","lat":3,"lng":4}`)
	b.close()
	same(t, a.until("PRESENCE_LEAVE", ""), `{"type":"PRESENCE_LEAVE","incidentId":"I1","responderId":"B"}`)
	c := n.join("I1", "C")
	c.deliver(`{"type":"SOS_RAISE","msgId":"4","note":"trapped"}`)
	c.close()
	a.until("PRESENCE_LEAVE", "responderId:C")
	a.deliver(`{"type":"SOS_CLEAR","msgId":"5"}`) // which is not C's

	late := n.join("I1", "D")
	same(t, late.snapshot, `{"type":"INCIDENT_SNAPSHOT","incidentId":"I1","responders":["A","D"],
		"locations":{"A":{"lat":1,"lng":2,"accuracy":8}},"sos":{"C":{"note":"trapped"}}}`)
	late.expectNothing()
}

func TestErrorsComeInOrderAndNoneClosesTheSocket(t *testing.T) {
	c := start(t).dial()
	refused := func(want string, frames ...string) {
		t.Helper()
		for _, frame := range frames {
			c.send(frame)
			c.expect(fmt.Sprintf(`{"type":"ERROR","error":%q}`, want))
		}
	}
	refused("Invalid JSON", `{`, ``, `null`, `[]`, "{\"type\":\"\xff\"}")
	refused("CLIENT_HELLO requires incidentId and responderId",
		`{"type":"CLIENT_HELLO","incidentId":"I1"}`, `{"type":"CLIENT_HELLO","incidentId":"","responderId":"A"}`, `{"type":"CLIENT_HELLO","incidentId":"I1","responderId":null}`)
	refused("Must send CLIENT_HELLO before other messages", `{"type":"CHAT_SEND"}`)
	c.join("I1", "A")
	refused("Missing msgId (required for reliability)", `{"type":"CHAT_SEND"}`, `{"type":"SOS_RAISE","msgId":" "}`, `{"type":"WIND","msgId":5}`)

	for i, bad := range [][2]string{
		{`"type":"LOCATION_UPDATE","lat":90.1,"lng":0`, "Invalid lat/lng"},
		{`"type":"LOCATION_UPDATE","lat":0,"lng":-180.1`, "Invalid lat/lng"},
		{`"type":"LOCATION_UPDATE","lat":"1","lng":2`, "Invalid lat/lng"},
		{`"type":"LOCATION_UPDATE","lat":null,"lng":2`, "Invalid lat/lng"},
		{`"type":"LOCATION_UPDATE","lat":1e999,"lng":2`, "Invalid lat/lng"},
		{`"type":"CHAT_SEND","text":""`, "CHAT_SEND requires text"},
		{`"type":"CHAT_SEND"`, "CHAT_SEND requires text"},
	} {
		c.sendf(`{"msgId":"%d",%s}`, i, bad[0])
		c.expect(ack(fmt.Sprint(i)), fmt.Sprintf(`{"type":"ERROR","msgId":"%d","error":%q}`, i, bad[1]))
	}
	c.expectNothing()
}

func TestARepeatGetsItsACKAndNothingElse(t *testing.T) {
	n := start(t)
	a, b := n.pair()
	const chat = `{"type":"CHAT_SEND","msgId":"m","text":"once"}`
	a.deliver(chat)
	b.until("CHAT_SEND", "once")

	a.send(chat)
	a.expect(ack("m"))
	b.send(chat) // the key is the room's, not the responder's
	b.expect(ack("m"))
	b.expectNothing()

	elsewhere := n.join("I2", "A")
	elsewhere.send(chat)
	elsewhere.expect(ack("m"), `{"type":"CHAT_SEND","msgId":"m","incidentId":"I2","from":"A","text":"once"}`)
}

func TestABadMessageUsesUpItsMsgID(t *testing.T) {
	a := start(t).join("I1", "A")
	a.deliver(`{"type":"CHAT_SEND","msgId":"m"}`)
	a.send(`{"type":"CHAT_SEND","msgId":"m","text":"mended"}`)
	a.expect(ack("m"))
	a.expectNothing()
}
