package console

import (
	"crypto/tls"
	"crypto/x509"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

func certificate(t *testing.T, options TLSOptions) *Certificate {
	t.Helper()
	c, err := LoadCertificate(options)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestAClientThatTrustsTheOwnCertificateConnects(t *testing.T) {
	c := certificate(t, TLSOptions{Dir: t.TempDir()})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	go func() { _ = Serve(t.Context(), tls.NewListener(listener, c.Config()), http.NotFoundHandler()) }()

	leaf, roots := c.get().Leaf, x509.NewCertPool()
	roots.AddCert(leaf)
	conn, err := tls.Dial("tcp", listener.Addr().String(), &tls.Config{RootCAs: roots})
	if err != nil {
		t.Fatal(err)
	}
	conn.Close()
	if life := leaf.NotAfter.Sub(leaf.NotBefore); leaf.IsCA || life > 825*24*time.Hour {
		t.Errorf("an authority: %t; it lasts %v", leaf.IsCA, life)
	}
}

func TestTheOwnCertificateIsKeptUntilItWillNotDo(t *testing.T) {
	options := TLSOptions{Dir: t.TempDir()}
	first := certificate(t, options).Fingerprint()
	if again := certificate(t, options).Fingerprint(); again != first || len(first) != 95 {
		t.Errorf("%s became %s", first, again)
	}

	options.Hosts = []string{"eoc.example.org"}
	c := certificate(t, options)
	if !slices.Contains(c.Names(), "eoc.example.org") {
		t.Errorf("it covers only %v", c.Names())
	}

	end := c.get().Leaf.NotAfter
	c.now = func() time.Time { return end.Add(-time.Hour) }
	if next := c.get().Leaf.NotAfter; !next.After(end.AddDate(2, 0, 0)) {
		t.Errorf("an hour before %v it is renewed to %v", end, next)
	}
}

func TestADamagedCertificateIsReplacedOnlyIfItIsTheGatewaysOwn(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, ownCertificateFile)
	if err := os.WriteFile(file, []byte("-----BEGIN"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, options := range []TLSOptions{{CertFile: file, KeyFile: file}, {KeyFile: file}} {
		if _, err := LoadCertificate(options); err == nil {
			t.Errorf("%+v was taken", options)
		}
	}
	own := certificate(t, TLSOptions{Dir: dir})
	if given := certificate(t, TLSOptions{CertFile: file, KeyFile: file}); given.Fingerprint() != own.Fingerprint() {
		t.Error("the given files were not used")
	}
}
