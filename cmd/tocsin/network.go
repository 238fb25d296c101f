package main

import (
	"context"
	"crypto/tls"
	"log/slog"
	"net"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/site"
	"github.com/tocsin-mesh/tocsin/internal/engine/fireline"
)

// A network is where and how a gateway serves its console and its local network.
type network struct {
	listen            string
	hosts             []string
	open              bool
	selfMade          bool
	certFile, keyFile string

	folder engine.Folder
	log    *slog.Logger
	hub    *fireline.Hub
	site   console.Config
}

func (n *network) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&n.listen, "listen", "127.0.0.1:8911", `address for the console, the API and the local network; "" for none`)
	flags.StringArrayVar(&n.hosts, "host", nil, "a DNS name by which browsers reach the gateway; may repeat")
	flags.BoolVar(&n.open, "open-lan", false, "let clients join the local network without a token")
	flags.BoolVar(&n.selfMade, "tls", false, "serve HTTPS, with a self-made certificate unless one is given")
	flags.StringVar(&n.certFile, "tls-cert", "", "serve HTTPS with this PEM certificate")
	flags.StringVar(&n.keyFile, "tls-key", "", "the PEM key of --tls-cert")
}

func (n *network) checkFlags() error {
	if _, _, err := net.SplitHostPort(n.listen); err != nil && n.listen != "" {
		return usagef("--listen %q is not like 127.0.0.1:8911 or :8911", n.listen)
	}
	if (n.certFile == "") != (n.keyFile == "") {
		return usagef("give both --tls-cert and --tls-key, or just --tls for a self-made certificate")
	}
	return nil
}

// lan is what to open the gateway with.
func (n *network) lan(folder engine.Folder, log *slog.Logger) engine.LAN {
	n.folder, n.log, n.hub = folder, log, fireline.New(log)
	return n.hub
}

// attach takes the open gateway, before it runs.
func (n *network) attach(g *engine.Gateway) error {
	book, err := access.Open(filepath.Join(n.folder.Data(), access.FileName))
	if err != nil {
		return err
	}
	n.site = site.Assemble(g, n.folder, book, n.hub)
	n.site.OpenLAN, n.site.Hosts, n.site.Log = n.open, n.hosts, n.log
	return nil
}

func (n *network) secure() bool { return n.selfMade || n.certFile != "" }

// serve listens and answers until ctx ends.
func (n *network) serve(ctx context.Context) error {
	listener, err := net.Listen("tcp", n.listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	config := n.site
	if n.secure() {
		options := console.TLSOptions{CertFile: n.certFile, KeyFile: n.keyFile, Dir: n.folder.Data(), Hosts: n.hosts, Log: n.log}
		certificate, err := console.LoadCertificate(options)
		if err != nil {
			return err
		}
		n.log.Info("serving TLS", "sha256", certificate.Fingerprint())
		listener = tls.NewListener(listener, certificate.Config())
		config.Hosts = slices.Concat(n.hosts, certificate.Names())
	}
	n.announce(listener.Addr().(*net.TCPAddr))
	return console.Serve(ctx, listener, console.Network(config))
}

func (n *network) announce(address *net.TCPAddr) {
	n.log.Info("listening", "address", address, "console", n.origin(address))
	if !n.secure() && !address.IP.IsLoopback() {
		n.log.Warn("Without --tls, others on this network can read passwords and tokens, and phones give no position.")
	}
	if n.open {
		n.log.Warn("With --open-lan, anyone who can reach this address may join the local network and raise a mayday.")
	}
	if link, err := n.site.Book.SetupLink(); err != nil {
		n.log.Error("nobody can sign in; dispatch goes on", "cause", err)
	} else if link != "" {
		n.log.Warn("The console has no admin. This link makes one, once: " + n.origin(address) + link)
	}
}

// origin is the start of a link to the console.
func (n *network) origin(address *net.TCPAddr) string {
	host, port, _ := net.SplitHostPort(address.String())
	if address.IP.IsUnspecified() {
		host = n.ownName()
	}
	if n.secure() {
		return "https://" + net.JoinHostPort(host, port)
	}
	return "http://" + net.JoinHostPort(host, port)
}

// ownName is how another machine is most likely to reach this one.
func (n *network) ownName() string {
	if len(n.hosts) > 0 && n.hosts[0] != "" && n.hosts[0][0] != '*' {
		return n.hosts[0]
	}
	addresses, _ := net.InterfaceAddrs()
	for _, address := range addresses {
		if a, ok := address.(*net.IPNet); ok && a.IP.To4() != nil && a.IP.IsGlobalUnicast() {
			return a.IP.String()
		}
	}
	return "127.0.0.1"
}
