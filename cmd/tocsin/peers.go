package main

import (
	"crypto/ed25519"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func peersCommand() *cobra.Command {
	cmd := reporting("peers", "List the other gateways, and their open incidents", func(cmd *cobra.Command) error {
		return ask(cmd, func(g console.Gateway) error {
			peers, err := g.Peers(cmd.Context())
			if err != nil {
				return err
			}
			return show(cmd, peers, printPeers)
		})
	})
	cmd.AddCommand(reporting("key", "Print this gateway's public key, for the policies of its peers", printOwnKey))
	return cmd
}

type ownKey struct {
	Key string `json:"key"`
}

func printOwnKey(cmd *cobra.Command) error {
	folder := folderOf(cmd)
	if _, err := os.Stat(folder.Policies()); err != nil {
		return fmt.Errorf("%s is no gateway's folder: name one with --dir, or run `tocsin init`", folder)
	}
	key, err := folder.Identity()
	if err != nil {
		return err
	}
	public := policy.PeerKey(key[ed25519.SeedSize:])
	return show(cmd, ownKey{public.String()}, func(w io.Writer, k ownKey) { fmt.Fprintln(w, k.Key) })
}

func printPeers(w io.Writer, peers report.Peers) {
	if len(peers.Gateways) == 0 {
		fmt.Fprintln(w, "The policy names no other gateway.")
		return
	}
	var rows [][]string
	for _, g := range peers.Gateways {
		heard := "not yet"
		if g.HeardSeconds != nil {
			heard = span(*g.HeardSeconds) + " ago"
		}
		rows = append(rows, []string{g.Name, string(g.Role), heard, peerState(g), strconv.Itoa(g.Owed)})
	}
	table(w, []string{"GATEWAY", "ROLE", "HEARD", "STATE", "UNACKNOWLEDGED"}, rows)
	fmt.Fprintln(w)
	printPeerIncidents(w, peers.Incidents)
}

func peerState(g report.PeerGateway) string {
	switch {
	case g.Silent:
		return "silent"
	case !g.HasRadio:
		return "up, no radio"
	}
	return "up"
}

func printPeerIncidents(w io.Writer, incidents []report.PeerIncident) {
	if len(incidents) == 0 {
		fmt.Fprintln(w, "They have told of no open incident.")
		return
	}
	var rows [][]string
	for _, inc := range incidents {
		kind, status := strings.Join(inc.Kinds, "+"), inc.Status
		if inc.Mayday {
			kind += " MAYDAY"
		}
		if inc.Stale {
			status += " when last heard"
		}
		rows = append(rows, []string{fmt.Sprintf("%s #%d", inc.Gateway, inc.Number), kind, status, strings.Join(inc.Crew, ", "), place(inc.Position), inc.Words})
	}
	table(w, []string{"INCIDENT", "KIND", "STATUS", "CREW", "POSITION", "WORDS"}, rows)
}
