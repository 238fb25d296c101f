package console

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

const (
	ownCertificateFile = "tls.pem" // with its key, so that the two cannot part

	// Together these are under the 825 days that iOS allows.
	backdating      = 30 * 24 * time.Hour
	certificateLife = 790 * 24 * time.Hour
)

// ownCertificate keeps the stored certificate while it will do, because every
// phone must be told again to accept a new one.
func ownCertificate(options TLSOptions, now time.Time) (*tls.Certificate, error) {
	path := filepath.Join(options.Dir, ownCertificateFile)
	hosts := append(machineHosts(), options.Hosts...)
	if stored, err := tls.LoadX509KeyPair(path, path); err == nil && !ending(&stored, now) {
		lacks := func(host string) bool { return stored.Leaf.VerifyHostname(host) != nil }
		if !slices.ContainsFunc(hosts, lacks) {
			return &stored, nil
		}
		for _, ip := range stored.Leaf.IPAddresses {
			hosts = append(hosts, ip.String()) // the machine may go back to that network
		}
	}
	text, err := selfSign(hosts, now)
	if err != nil {
		return nil, fmt.Errorf("making a certificate for %s: %w", strings.Join(hosts, ", "), err)
	}
	if err := keepCertificate(path, text); err != nil {
		options.Log.Warn("the TLS certificate is not saved, so it will change at the next start", "cause", err)
	}
	made, err := tls.X509KeyPair(text, text)
	return &made, err
}

// keepCertificate needs no care for a power cut: a damaged file is made anew.
func keepCertificate(path string, text []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o600)
}

var dnsName = regexp.MustCompile(`^[a-z0-9-]+(\.[a-z0-9-]+)*$`)

// machineHosts leaves out IPv6 addresses, which change from day to day.
func machineHosts() []string {
	hosts := []string{"localhost", "127.0.0.1", "::1"}
	name, _ := os.Hostname() // without it, the addresses still serve
	if name = strings.ToLower(name); dnsName.MatchString(name) {
		short, _, _ := strings.Cut(name, ".")
		hosts = append(hosts, name, short+".local")
	}
	addresses, _ := net.InterfaceAddrs() // and without these, the names
	for _, address := range addresses {
		if network, ok := address.(*net.IPNet); ok && network.IP.To4() != nil && network.IP.IsGlobalUnicast() {
			hosts = append(hosts, network.IP.String())
		}
	}
	return hosts
}

// selfSign returns a certificate and its key as PEM. It is no authority, so a
// device that trusts it trusts the gateway for these hosts and nothing more.
func selfSign(hosts []string, now time.Time) ([]byte, error) {
	template := &x509.Certificate{
		Subject:               pkix.Name{CommonName: "Tocsin gateway"},
		NotBefore:             now.Add(-backdating),
		NotAfter:              now.Add(certificateLife),
		KeyUsage:              x509.KeyUsageDigitalSignature,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true,
	}
	for _, host := range slices.Compact(slices.Sorted(slices.Values(hosts))) {
		if ip := net.ParseIP(host); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, host)
		}
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, err
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return nil, err
	}
	return slices.Concat(
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}),
	), nil
}
