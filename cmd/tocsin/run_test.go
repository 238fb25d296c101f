package main

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

func TestACallIsPagedAndAcceptedWithinTheFirmwaresLimits(t *testing.T) {
	t.Parallel()
	for _, link := range []string{"tcp", "pty"} {
		t.Run(link, func(t *testing.T) {
			t.Parallel()
			s := newStation(t)
			if link == "pty" {
				var err error
				s.address, err = s.node.OpenPTY()
				s.must(err)
			}
			s.start()
			s.node.Direct(resident, "!fire kitchen is burning")
			page := s.expect(engineNode, `[DISPATCH] #1 FIRE | From: 12 Birch Lane | GPS: 40.28350,-74.72850`)
			s.expect(resident, "!safe")
			s.node.Direct(engineNode, "!ack")
			s.expect(resident, "Engine 22 accepted call #1. Help is coming.")

			if first := s.node.Texts()[0]; first != page || page.Key != fakenode.KeyOf(engineNode) {
				t.Errorf("the first text was %+v", first)
			}
			if v := s.node.Violations(); len(v) > 0 {
				t.Errorf("real firmware would have objected: %q", v)
			}
			running := query[[]report.Incident](s, "incidents")
			s.stop()
			for _, incidents := range [][]report.Incident{running, query[[]report.Incident](s, "incidents")} {
				if len(incidents) != 1 || incidents[0].Status != "accepted" || incidents[0].Pages[0].State != "accepted" {
					t.Errorf("incidents = %+v", incidents)
				}
			}
			stored, err := os.ReadFile(filepath.Join(s.dir, "data", "tocsin.db"))
			s.must(err)
			if strings.Contains(string(stored)+s.log.String(), fakenode.Secret) {
				t.Error("the radio's secret was written down")
			}
		})
	}
}

func TestThePageIsTheNextTextAfterAThousandRoutineMessages(t *testing.T) {
	t.Parallel()
	s := newStation(t)
	s.start()
	s.node.Direct(0x1000, "!ping")
	s.expect(0x1000, "PONG")
	for i := range hal.NodeID(1000) {
		s.node.Direct(0x1001+i, "!ping")
	}
	written, err := s.node.Direct(resident, "!ems").Written(s.context())
	s.must(err)
	for {
		next, err := s.node.NextText(s.context())
		s.must(err)
		if next.At.Before(written) {
			continue
		}
		if next.To != medicNode {
			t.Errorf("the next text was %+v", next)
		}
		return
	}
}

func TestKeysThatTheRadioLostArePutBack(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	s.start()
	s.await("the responders to be favourites", func() bool { return s.node.Contact(engineNode).Favorite && s.node.Contact(medicNode).Favorite })
	s.node.Evict(engineNode)
	s.node.Evict(resident)

	s.node.Direct(resident, "!fire")
	s.expect(hal.Broadcast, "@12 Birch Lane [SYSTEM] We could not read")
	s.await("the resident's key", func() bool { return !s.node.Contact(resident).Key.IsZero() })
	s.node.Direct(resident, "!fire")
	s.expect(engineNode, "[DISPATCH]")
	if out, _ := s.command("status"); !strings.Contains(out, "may be a call for help") {
		t.Errorf("status says:\n%s", out)
	}
}

func TestHealthFollowsTheRadioAndAPolicyGoesLiveWithoutARestart(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	s.start()
	listening := regexp.MustCompile(`listening address=(\S+)`)
	s.await("the listener", func() bool { return listening.MatchString(s.log.String()) })
	health := func() string {
		response, err := http.Get("http://" + listening.FindStringSubmatch(s.log.String())[1] + "/health")
		s.must(err)
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return response.Status + " " + strings.TrimSpace(string(body))
	}
	if got := health(); got != `200 OK {"ok":true}` {
		t.Errorf("health = %s", got)
	}
	if _, code := s.command("run", "--radio", s.address, "--listen", ""); code != 1 || !strings.Contains(s.log.String(), "already running") {
		t.Errorf("a second gateway ended with %d", code)
	}

	s.writePolicy(townPolicy + `command "flood" {}`)
	if s.status().Unapplied == "" {
		t.Error("the edit is not reported")
	}
	if out, code := s.command("policy", "apply", "--reason", "spring floods"); code != 0 {
		t.Fatal(out, s.log.String())
	}
	s.node.Drop()
	s.node.Direct(resident, "!flood")
	s.expect(medicNode, "#1 FLOOD")

	s.node.Close()
	s.await("health to notice", func() bool { return health() == `200 OK {"ok":false,"problems":["radio"]}` })
}

func TestCommandsReachAGatewayInADeepFolder(t *testing.T) {
	t.Parallel()
	s := newStation(t)
	deep := filepath.Join(t.TempDir(), strings.Repeat("d", 150))
	s.must(os.Rename(s.dir, deep))
	s.dir = deep
	if s.start(); !s.status().Running {
		t.Error("status did not reach it")
	}
}
