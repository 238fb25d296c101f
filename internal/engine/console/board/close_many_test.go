package board_test

import (
	"net/http"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/board"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func (d desk) falseCalls(count hal.NodeID) {
	for i := range count {
		d.radioCall(0x1000+i, "!fire")
	}
}

func TestManyIncidentsAreClosedUnderTheDispatchersNameOrNoneIs(t *testing.T) {
	d := start(t)
	d.falseCalls(3)
	for _, c := range []struct {
		board.Clearance
		want int
	}{
		{board.Clearance{First: 1, Last: 3, Reason: " "}, http.StatusBadRequest},
		{board.Clearance{First: 3, Last: 1, Reason: "flood"}, http.StatusBadRequest},
		{board.Clearance{First: 1, Last: 3, Except: make([]int, 1001), Reason: "flood"}, http.StatusBadRequest},
		{board.Clearance{First: 1, Last: 4, Reason: "flood"}, http.StatusConflict},
	} {
		if got := d.Call(access.Dispatcher, "POST", "/api/v1/incidents/close", c.Clearance, nil); got != c.want {
			t.Errorf("#%d to #%d for %q answered %d", c.First, c.Last, c.Reason, got)
		}
	}
	var done event.Ordered
	d.post("incidents/close", board.Clearance{First: 1, Last: 3, Except: []int{2}, Reason: "flood"}, &done)
	if open := d.board().Incidents; done.Closed != 2 || done.By != "dispatcher" || done.Words != "flood" || len(open) != 1 || open[0].Number != 2 {
		t.Errorf("%+v left %+v", done, open)
	}
}

func TestInABrowserManyIncidentsAreClosed(t *testing.T) {
	d := start(t)
	tab := d.Browser(access.Dispatcher)
	d.falseCalls(3)
	tab.WaitText("3 not accepted")
	tab.Press("Close many")
	for name, value := range map[string]string{"first": "1", "last": "3", "except": "#2", "reason": "flood"} {
		tab.Type("dialog input[name="+name+"]", value)
	}
	tab.Click(submit)
	tab.WaitText("Closed 2 incidents.")
	tab.WaitText("1 open")
}
