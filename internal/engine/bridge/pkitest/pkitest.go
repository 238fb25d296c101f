// Package pkitest makes a private certificate authority for the tests of links that use TLS.
package pkitest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// A PKI is an authority, a server on 127.0.0.1 and a client.
type PKI struct {
	CA, Server, Client Holder
	roots              *x509.CertPool
}

// A Holder has a certificate and its key, also as PEM files.
type Holder struct {
	CertFile, KeyFile string
	pair              tls.Certificate
}

// New writes a PKI's files to a temporary folder.
func New(t testing.TB) *PKI {
	p := &PKI{roots: x509.NewCertPool()}
	p.CA = p.issue(t, "ca", &x509.Certificate{IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign})
	p.Server = p.issue(t, "server", &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}})
	p.Client = p.issue(t, "client", &x509.Certificate{})
	p.roots.AddCert(p.CA.pair.Leaf)
	return p
}

// ClientConfig trusts the authority and shows the client's certificate.
func (p *PKI) ClientConfig() *tls.Config {
	return &tls.Config{RootCAs: p.roots, Certificates: []tls.Certificate{p.Client.pair}}
}

// ServerConfig demands a certificate from the authority.
func (p *PKI) ServerConfig() *tls.Config {
	return &tls.Config{ClientCAs: p.roots, ClientAuth: tls.RequireAndVerifyClientCert, Certificates: []tls.Certificate{p.Server.pair}}
}

func (p *PKI) issue(t testing.TB, name string, cert *x509.Certificate) Holder {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(t, err)
	cert.Subject = pkix.Name{CommonName: name}
	cert.NotBefore, cert.NotAfter = time.Now().Add(-time.Hour), time.Now().Add(time.Hour)
	issuer, signer := p.CA.pair.Leaf, p.CA.pair.PrivateKey
	if cert.IsCA {
		issuer, signer = cert, key
	}
	certDER, err := x509.CreateCertificate(rand.Reader, cert, issuer, key.Public(), signer)
	check(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	check(t, err)

	h := Holder{CertFile: write(t, name+".pem", "CERTIFICATE", certDER), KeyFile: write(t, name+".key", "PRIVATE KEY", keyDER)}
	h.pair, err = tls.LoadX509KeyPair(h.CertFile, h.KeyFile)
	check(t, err)
	return h
}

func write(t testing.TB, name, kind string, der []byte) string {
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
	return path
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
