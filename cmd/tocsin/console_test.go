package main

import (
	"crypto/sha256"
	"crypto/tls"
	"fmt"
	"net/http"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
)

// logged waits for a pattern in what the gateway has printed, and returns its groups.
func (s *station) logged(pattern string) (groups []string) {
	s.await("a line like "+pattern, func() bool {
		groups = regexp.MustCompile(pattern).FindStringSubmatch(s.log.String())
		return groups != nil
	})
	return groups[1:]
}

func TestAFirstRunGoesFromTheSetUpLinkToClosingARadioCall(t *testing.T) {
	s := newStation(t).unpaced()
	s.start()
	link := s.logged(`(http://127\.0\.0\.1:\d+)(/#/setup/[\w-]+)`)
	tab := consoletest.Open(t, link[0])
	tab.Visit(link[0] + link[1])
	tab.Type("input[name=name]", "duty")
	tab.Eval(fmt.Sprintf(`document.querySelectorAll("input[type=password]").forEach((e) => { e.value = %q })`, consoletest.Password), nil)
	tab.Click("form button")
	tab.WaitText("duty · admin")

	s.node.Direct(resident, "!fire barn is burning")
	tab.WaitText("barn is burning")
	tab.Go("#/board/1")
	tab.Press("Close")
	tab.Click("dialog button[type=submit]")
	s.expect(engineNode, "[CLOSED]")
	if log, _ := s.command("audit", "export"); !strings.Contains(log, `"by":"duty","verb":"close"`) {
		t.Errorf("the log does not say who closed it:\n%s", log)
	}
	if out, code := s.command("audit", "verify", "--replay"); code != 0 {
		t.Errorf("the console's actions do not replay: %s", out)
	}
}

func TestTLSShowsTheCertificateWhoseFingerprintWasPrinted(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	s.launch("--tls")
	printed := s.logged(`sha256=(\S+)`)[0]
	origin := s.logged(`console=(https://\S+)`)[0]
	token, _ := s.command("token", "create", "--role", "viewer", "--name", "wall")

	client := http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}}
	request, err := http.NewRequestWithContext(s.context(), http.MethodGet, origin+"/api/v1/incidents", nil)
	s.must(err)
	request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(token))
	response, err := client.Do(request)
	s.must(err)
	defer response.Body.Close()
	shown := fmt.Sprintf("%X", sha256.Sum256(response.TLS.PeerCertificates[0].Raw))
	if response.StatusCode != http.StatusOK || !strings.EqualFold(shown, strings.ReplaceAll(printed, ":", "")) {
		t.Errorf("status %d, with %s where %s was printed", response.StatusCode, shown, printed)
	}
}

func TestAMissingCertificateStopsTheConsoleAndNotDispatch(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	s.launch("--tls-cert", "no-such.pem", "--tls-key", "no-such.key")
	s.logged(`not served; dispatch goes on.*(no-such)`)
	s.await("the radio", func() bool { return s.status().OK })
	s.node.Direct(resident, "!fire")
	s.expect(engineNode, "[DISPATCH]")
}

func TestTheDemosLinkOpensEveryPage(t *testing.T) {
	s := newStation(t)
	demo := exec.Command(program, "demo", "--listen", "127.0.0.1:0")
	demo.Stdout = &s.log
	s.must(demo.Start())
	defer func() {
		s.must(demo.Process.Signal(syscall.SIGINT))
		s.must(demo.Wait())
	}()
	link := s.logged(`Console: (http://[\d.:]+)(\S+)\n`)
	tab := consoletest.Open(t, link[0])
	tab.Visit(link[0] + link[1])
	tab.WaitText("kitchen is burning")
	for _, page := range [][2]string{
		{"map", "Engine 22"}, {"policy", "town.hcl"}, {"audit", "kitchen is burning"},
		{"responder", "MAYDAY"}, {"users", "Tokens"}, {"handheld", "Call for help as"},
	} {
		tab.Go("#/" + page[0])
		tab.Wait(fmt.Sprintf(`document.querySelector(".page-%s")?.textContent.toLowerCase().includes(%q)`, page[0], strings.ToLower(page[1])))
	}
}
