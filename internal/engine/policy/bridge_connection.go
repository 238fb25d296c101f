package policy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Certificates name the PEM files of a link that uses TLS, in the gateway's folder.
type Certificates struct {
	CAFile   string // in place of the system's roots; "" for those
	CertFile string // what the gateway shows a server that asks; "" for nothing
	KeyFile  string
}

// A Broker is how to reach an MQTT broker.
type Broker struct {
	URL      string
	ClientID string // "" for one made from the gateway's id and the link's name
	Username string
	Password Secret
	Certificates
}

// readCertificates is given the link's address, and the scheme that it has with TLS.
func readCertificates(b *body, address, secure string) (c Certificates) {
	c.CAFile = readCAFile(b, address)
	set(b, "cert_file", &c.CertFile, text)
	set(b, "key_file", &c.KeyFile, text)
	if b.has("cert_file") {
		b.require("key_file", `"secrets/gateway.key"`)
	}
	if b.has("key_file") {
		b.require("cert_file", `"secrets/gateway.pem"`)
	}
	if c.CertFile != "" && address != "" && !strings.HasPrefix(address, secure+":") {
		b.errorAt(b.header(), "This link has a certificate, but would not use TLS", fmt.Sprintf("Begin its url with %s://", secure))
	}
	return c
}

// readCAFile is given a link's addresses. Whoever names roots believes that one uses TLS.
func readCAFile(b *body, addresses ...string) (path string) {
	set(b, "ca_file", &path, text)
	usesTLS := slices.ContainsFunc(addresses, func(address string) bool {
		scheme, _, _ := strings.Cut(address, ":")
		return scheme == "https" || scheme == "mqtts" || scheme == "tls"
	})
	if path != "" && !usesTLS && cmp.Or(addresses...) != "" {
		b.warnAt(b.attr("ca_file").Range(), "This link does not use TLS, so ca_file protects nothing", "Give it an address that does, or remove this line.")
	}
	return path
}

func readBroker(b *body) Broker {
	broker := Broker{Password: linkSecret(b, "password")}
	b.require("url", `"mqtt://127.0.0.1:1883"`)
	set(b, "url", &broker.URL, fromText(linkURL("mqtt", "mqtts")))
	broker.Certificates = readCertificates(b, broker.URL, "mqtts")
	set(b, "client_id", &broker.ClientID, text)
	set(b, "username", &broker.Username, text)
	if broker.Password != (Secret{}) {
		b.require("username", `"lawrence"`)
	}
	return broker
}

// protocolDefaults is what the links of each type start from.
type protocolDefaults struct {
	mqtt  MQTT
	sedap SEDAP
	cot   CoT
}

// read takes the inner blocks of the bridges block.
func (d *protocolDefaults) read(b *body) {
	b.eachOf(false, map[string]func(*body){
		"mqtt":  func(b *body) { d.mqtt.read(b, fromText(anyKind)) },
		"sedap": d.sedap.read,
		"cot":   d.cot.read,
	})
}

// anyKind is for defaults, which must load whatever kinds a township has.
func anyKind(s string) (Kind, error) { return Kind(normalKind(s)), nil }
