package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/field/kit"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic"
)

func fieldCommand() *cobra.Command {
	cmd := group("field", "Be a field device: send reports, photos, voice and safety beacons to a gateway",
		fieldEnrolCommand(), fieldBeaconCommand(), fieldReportCommand(), fieldPackCommand(),
		fieldRunCommand(), fieldStatusCommand(), fieldSyncCommand(), fieldRouteCommand(), fieldReserveCommand())
	cmd.PersistentFlags().String("dir", "", "the device's folder (default $TOCSIN_DIR, or the current one)")
	return cmd
}

func kitOf(cmd *cobra.Command) kit.Folder { return kit.Folder(folderOf(cmd)) }

// A radioFlag is an address that has been checked.
type radioFlag string

func (r *radioFlag) String() string { return string(*r) }
func (r *radioFlag) Type() string   { return "ADDRESS" }

func (r *radioFlag) Set(address string) error {
	*r = radioFlag(address)
	_, err := meshtastic.New(address, nil)
	return err
}

func (r *radioFlag) addTo(cmd *cobra.Command) {
	cmd.Flags().Var(r, "radio", "auto, serial:///dev/… or tcp://HOST:PORT (default the one that it was enrolled with)")
}

// tell prints progress or a warning.
func tell(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintf(cmd.ErrOrStderr(), format+"\n", args...)
}
