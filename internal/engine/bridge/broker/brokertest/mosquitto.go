// Package brokertest runs a real Mosquitto on loopback, for tests to use, kill and restart.
package brokertest

import (
	"crypto/sha512"
	"encoding/base64"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/pkitest"
)

const (
	patience = 90 * time.Second // for what should take a moment, on a loaded machine
	retry    = 10 * time.Millisecond
)

// A Mosquitto is a broker that keeps its port and its saved sessions over restarts.
type Mosquitto struct {
	t        testing.TB
	program  string
	dir      string
	address  string
	scheme   string
	settings []string
	client   broker.Config // what our own clients need to be let in
	process  *exec.Cmd
	exited   chan struct{}
}

// An Option changes a broker before it starts.
type Option func(*Mosquitto)

// Login lets in only this user.
func Login(name, password string) Option {
	return func(m *Mosquitto) {
		const salt = "twelve bytes"
		sum := sha512.Sum512([]byte(password + salt))
		encode := base64.StdEncoding.EncodeToString
		file := m.write("passwords", fmt.Sprintf("%s:$6$%s$%s", name, encode([]byte(salt)), encode(sum[:])))
		m.settings = append(m.settings, "password_file "+file)
		m.client.Username, m.client.Password = name, password
	}
}

// TLS lets in only clients with a certificate from the authority.
func TLS(pki *pkitest.PKI) Option {
	return func(m *Mosquitto) {
		m.scheme, m.client.TLS = "mqtts", pki.ClientConfig()
		m.settings = append(m.settings, "require_certificate true",
			"cafile "+pki.CA.CertFile, "certfile "+pki.Server.CertFile, "keyfile "+pki.Server.KeyFile)
	}
}

// Start runs a broker until the test ends. It skips the test if there is no Mosquitto.
func Start(t testing.TB, options ...Option) *Mosquitto {
	t.Helper()
	m := &Mosquitto{t: t, program: find(t), dir: t.TempDir(), scheme: "mqtt"}
	for _, option := range options {
		option(m)
	}
	free := listen(t)
	m.address = free.Addr().String()
	_ = free.Close()
	t.Cleanup(m.Kill)
	m.Restart()
	return m
}

func find(t testing.TB) string {
	for _, name := range []string{"mosquitto", "/usr/sbin/mosquitto", "/usr/local/sbin/mosquitto"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("mosquitto is not installed")
	return ""
}

// URL is the broker's address.
func (m *Mosquitto) URL() string { return m.scheme + "://" + m.address }

// Kill ends the broker as a power cut would.
func (m *Mosquitto) Kill() {
	if m.process != nil {
		_ = m.process.Process.Kill()
		<-m.exited
		m.process = nil
	}
}

// Restart kills the broker if it is running, and returns when a new one listens.
func (m *Mosquitto) Restart() {
	m.t.Helper()
	m.Kill()
	var output strings.Builder
	process, exited := exec.Command(m.program, "-c", m.write("mosquitto.conf", m.configuration()...)), make(chan struct{})
	process.Stderr = &output
	if err := process.Start(); err != nil {
		m.t.Fatal(err)
	}
	m.process, m.exited = process, exited
	go func() {
		_ = process.Wait()
		close(exited)
	}()
	for giveUp := time.After(patience); !m.listens(); {
		select {
		case <-exited:
			m.t.Fatalf("mosquitto stopped: %s", &output)
		case <-giveUp:
			m.t.Fatal("mosquitto does not listen")
		case <-time.After(retry):
		}
	}
}

func (m *Mosquitto) configuration() []string {
	me, err := user.Current()
	if err != nil {
		m.t.Fatal(err)
	}
	host, port, _ := net.SplitHostPort(m.address)
	return append([]string{
		"user " + me.Username, // as root it would become a user who cannot read the folder
		"log_type error",
		"persistence true",
		"persistence_location " + m.dir + "/",
		"autosave_on_changes true",
		"autosave_interval 1",
		"max_queued_messages 0",
		"set_tcp_nodelay true",
		"listener " + port + " " + host,
		fmt.Sprint("allow_anonymous ", m.client.Username == ""),
	}, m.settings...)
}

func (m *Mosquitto) listens() bool {
	conn, err := net.Dial("tcp", m.address)
	if err == nil {
		_ = conn.Close()
	}
	return err == nil
}

func (m *Mosquitto) write(name string, lines ...string) string {
	path := filepath.Join(m.dir, name)
	if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o600); err != nil {
		m.t.Fatal(err)
	}
	return path
}

func listen(t testing.TB) net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	return listener
}
