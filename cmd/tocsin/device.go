package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
)

func deviceCommand() *cobra.Command {
	return group("device", "Manage the field devices that the gateway listens to",
		deviceKeyCommand(), deviceEnrolCommand(), deviceListCommand(), deviceRevokeCommand())
}

type gatewayKey struct {
	Key field.GatewayKey `json:"key"`
}

func deviceKeyCommand() *cobra.Command {
	return reporting("key", "Print the gateway's public key, which each device needs", func(cmd *cobra.Command) error {
		if err := needGateway(cmd); err != nil {
			return err
		}
		key, err := folderOf(cmd).GatewayKey()
		if err != nil {
			return err
		}
		return show(cmd, gatewayKey{key}, func(w io.Writer, k gatewayKey) { fmt.Fprintln(w, k.Key) })
	})
}

func deviceEnrolCommand() *cobra.Command {
	var node, key, name string
	cmd := reporting("enrol", "Let a device in, by its public key", func(cmd *cobra.Command) error {
		id, err := hal.ParseNodeID(node)
		if err != nil {
			return usagef("--node: %w", err)
		}
		public, err := field.ParsePublicKey(key)
		if err != nil {
			return usagef("--key: %w", err)
		}
		return changeDevice(cmd, "Enrolled", id, func(r console.Registry) error {
			return r.Enrol(cmd.Context(), console.Enrolment{By: whoami(), Node: id, Key: hal.Key(public), Name: name})
		})
	})
	cmd.Aliases = []string{"enroll"}
	requiredFlag(cmd, &node, "node", "the device's node `ID`")
	requiredFlag(cmd, &key, "key", "its public `KEY`, as \"tocsin field enrol\" prints it")
	cmd.Flags().StringVar(&name, "name", "", "what pages and the map call it")
	return cmd
}

func deviceRevokeCommand() *cobra.Command {
	var node, reason string
	cmd := reporting("revoke", "Shut a device out, from its next packet on", func(cmd *cobra.Command) error {
		id, err := hal.ParseNodeID(node)
		if err != nil {
			return usagef("--node: %w", err)
		}
		return changeDevice(cmd, "Revoked", id, func(r console.Registry) error {
			return r.Revoke(cmd.Context(), console.Revocation{By: whoami(), Node: id, Reason: reason})
		})
	})
	requiredFlag(cmd, &node, "node", "the device's node `ID`, from the list")
	cmd.Flags().StringVar(&reason, "reason", "", "why, for the log")
	return cmd
}

func deviceListCommand() *cobra.Command {
	return reporting("list", "List the devices that are or were enrolled", func(cmd *cobra.Command) error {
		registry, err := console.ConnectRegistry(cmd.Context(), folderOf(cmd), false)
		if err != nil {
			return err
		}
		defer registry.Close()
		devices, err := registry.Devices(cmd.Context())
		if err != nil {
			return err
		}
		return show(cmd, devices, printDevices)
	})
}

func needGateway(cmd *cobra.Command) error {
	if folder := folderOf(cmd); !isPresent(folder.Policies()) && !isPresent(folder.Data()) {
		return fmt.Errorf("there is no gateway in %s: name its folder with --dir, or run `tocsin init`", folder)
	}
	return nil
}

// changeDevice makes a change, and shows the device as it then is.
func changeDevice(cmd *cobra.Command, did string, id hal.NodeID, change func(console.Registry) error) error {
	if err := needGateway(cmd); err != nil {
		return err
	}
	registry, err := console.ConnectRegistry(cmd.Context(), folderOf(cmd), true)
	if err != nil {
		return err
	}
	defer registry.Close()
	if err := change(registry); err != nil {
		return err
	}
	devices, err := registry.Devices(cmd.Context())
	i := slices.IndexFunc(devices, func(d report.Device) bool { return d.Node == id })
	if i < 0 {
		return errors.Join(err, fmt.Errorf("the gateway does not list %s", id))
	}
	return show(cmd, devices[i], func(w io.Writer, d report.Device) { fmt.Fprintf(w, "%s %s (%s).\n", did, d.Name, d.Node) })
}

func printDevices(w io.Writer, devices []report.Device) {
	var rows [][]string
	for _, d := range devices {
		heard := "not yet"
		if d.HeardSeconds != nil {
			heard = span(*d.HeardSeconds) + " ago"
		}
		rows = append(rows, []string{d.Node.String(), d.Name, heard, place(d.Position), deviceRemarks(d)})
	}
	table(w, []string{"NODE", "NAME", "HEARD", "POSITION", "NOTES"}, rows)
}

func deviceRemarks(d report.Device) string {
	var notes []string
	if d.Revoked {
		notes = append(notes, "REVOKED")
	}
	if d.Status != "" {
		notes = append(notes, strings.ToUpper(string(d.Status)))
	}
	if d.Fall {
		notes = append(notes, "FALL")
	}
	if d.Battery != nil && *d.Battery <= 100 {
		notes = append(notes, fmt.Sprintf("battery %d%%", *d.Battery))
	}
	if d.Incident != 0 {
		notes = append(notes, fmt.Sprintf("caller of #%d", d.Incident))
	}
	if d.Refused > 0 {
		notes = append(notes, count(d.Refused, "packet")+" refused")
	}
	return strings.Join(notes, ", ")
}
