package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func TestAnAlertIsSentListedAndCancelledAcrossAKill(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	write := func(name string, sent time.Time) string {
		path := filepath.Join(s.dir, name)
		s.must(os.WriteFile(path, fmt.Appendf(nil, `<alert xmlns="urn:oasis:names:tc:emergency:cap:1.1"><identifier>%s</identifier>
<sender>county</sender><sent>%s</sent><status>Actual</status><msgType>Alert</msgType><scope>Public</scope>
<info><event>Wildfire</event><severity>Extreme</severity><area><circle>40.28,-74.73 2</circle></area></info></alert>`,
			name, sent.Format(time.RFC3339)), 0o600))
		return path
	}
	fresh := write("fresh", time.Now())
	if _, code := s.command("alert", "send", fresh); code != exitFailed || !strings.Contains(s.log.String(), "not running") {
		t.Errorf("with no gateway: exit %d, %s", code, s.log.String())
	}
	s.start()
	if out, code := s.command("alert", "send", write("old", time.Now().AddDate(-1, 0, 0))); code != exitFailed || !strings.Contains(out, "Nobody was warned: it expired at") {
		t.Errorf("exit %d, %s", code, out)
	}
	taken := query[event.AlertTaken](s, "alert", "send", fresh)
	s.expect(resident, "[ALERT] Wildfire.")

	s.kill()
	if list := query[[]report.Alert](s, "alert", "list"); len(list) != 2 || list[0].ID != taken.Alert || list[0].Warned != 1 {
		t.Errorf("%+v", list)
	}
	s.start()
	s.command("alert", "cancel", taken.Alert)
	s.expect(resident, "Cancelled: Wildfire")
	s.stop()
	if out, code := s.command("audit", "verify", "--replay"); code != exitOK {
		t.Errorf("the log does not replay: %s", out)
	}
}
