package console

import (
	"cmp"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"
)

// renewBefore is how long before its end a certificate is replaced.
const renewBefore = 7 * 24 * time.Hour

// TLSOptions say where a certificate comes from.
type TLSOptions struct {
	CertFile, KeyFile string // PEM; with neither, the gateway makes its own

	Dir   string   // where it keeps its own: the data folder
	Hosts []string // what its own must cover, beyond the machine's names and addresses
	Log   *slog.Logger
}

// A Certificate is what the gateway shows. Near its end, it is made or read again.
type Certificate struct {
	options TLSOptions
	now     func() time.Time

	mu      sync.Mutex
	current *tls.Certificate
	tried   time.Time // to renew it
}

// LoadCertificate reads the given certificate, or finds or makes the gateway's own.
func LoadCertificate(options TLSOptions) (*Certificate, error) {
	if (options.CertFile == "") != (options.KeyFile == "") {
		return nil, errors.New("give both a certificate and its key, or neither for one that the gateway makes")
	}
	options.Log = cmp.Or(options.Log, slog.New(slog.DiscardHandler))
	c := &Certificate{options: options, now: time.Now}
	var err error
	if c.current, err = c.obtain(); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *Certificate) obtain() (*tls.Certificate, error) {
	if c.options.CertFile == "" {
		return ownCertificate(c.options, c.now())
	}
	given, err := tls.LoadX509KeyPair(c.options.CertFile, c.options.KeyFile)
	if err != nil {
		return nil, fmt.Errorf("%s and %s are not a PEM certificate and its key: %w", c.options.CertFile, c.options.KeyFile, err)
	}
	return &given, nil
}

func (c *Certificate) get() *tls.Certificate {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.now()
	if !ending(c.current, now) || now.Sub(c.tried) < time.Hour {
		return c.current
	}
	c.tried = now
	next, err := c.obtain()
	if err != nil || ending(next, now) {
		c.options.Log.Warn("the TLS certificate needs replacing", "ends", c.current.Leaf.NotAfter, "cause", err)
		return c.current
	}
	c.options.Log.Info("renewed the TLS certificate", "sha256", fingerprint(next))
	c.current = next
	return next
}

func ending(c *tls.Certificate, now time.Time) bool {
	return now.Add(renewBefore).After(c.Leaf.NotAfter)
}

// Config is for tls.NewListener. It offers HTTP/1.1 alone, which a WebSocket needs.
func (c *Certificate) Config() *tls.Config {
	return &tls.Config{
		MinVersion:     tls.VersionTLS12,
		NextProtos:     []string{"http/1.1"},
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return c.get(), nil },
	}
}

// Names are the DNS names that it covers, for Config.Hosts.
func (c *Certificate) Names() []string { return c.get().Leaf.DNSNames }

// Fingerprint is its SHA-256, as a browser shows it.
func (c *Certificate) Fingerprint() string { return fingerprint(c.get()) }

func fingerprint(c *tls.Certificate) string {
	return strings.ReplaceAll(fmt.Sprintf("% X", sha256.Sum256(c.Leaf.Raw)), " ", ":")
}
