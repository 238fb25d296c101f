package meshtastic

import (
	"context"
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A procfs is the folder in which Linux tells what its processes have open.
// Where there is none, it shows nothing.
type procfs string

const thisMachine procfs = "/proc"

// errHeld names the other processes that have a serial port open, as far as this
// user may see them. It is nil if there are none.
func (p procfs) errHeld(at endpoint) error {
	device, err := filepath.EvalSymlinks(at.name)
	if !at.serial || err != nil {
		return nil //nolint:nilerr // a port that is not there has no holder
	}
	var holders []string
	for _, pid := range namesIn(string(p)) {
		if n, err := strconv.Atoi(pid); err == nil && n != os.Getpid() && p.hasOpen(pid, device) {
			name := cleanName([]byte(readWord(filepath.Join(string(p), pid, "comm"))))
			holders = append(holders, fmt.Sprintf("%s (process %d)", name, n))
		}
	}
	if len(holders) == 0 {
		return nil
	}
	return fmt.Errorf("%s is held by %s: if that is a gateway, name its folder with --dir, and otherwise stop it",
		at.name, strings.Join(holders, " and "))
}

func (p procfs) hasOpen(pid, device string) bool {
	descriptors := filepath.Join(string(p), pid, "fd")
	return slices.ContainsFunc(namesIn(descriptors), func(fd string) bool {
		target, _ := os.Readlink(filepath.Join(descriptors, fd)) // it may have been closed since
		return target == device
	})
}

// isConnectedTo reports whether any process has a TCP connection to HOST:PORT.
func (p procfs) isConnectedTo(ctx context.Context, hostPort string) bool {
	host, portText, _ := net.SplitHostPort(hostPort) // parseAddress has checked it
	port, _ := strconv.Atoi(portText)
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	addresses, _ := net.DefaultResolver.LookupNetIP(ctx, "ip", host) // dialling explains a failure
	var spellings []string
	for _, a := range addresses {
		// An IPv4 peer of an IPv6 socket is listed in its long form.
		for _, form := range []netip.Addr{a.Unmap(), netip.AddrFrom16(a.As16())} {
			spellings = append(spellings, kernelSpelling(form, port))
		}
	}
	const remote, state, established = 2, 3, "01"
	for _, table := range []string{"net/tcp", "net/tcp6"} {
		for line := range strings.Lines(readWord(filepath.Join(string(p), table))) {
			if columns := strings.Fields(line); len(columns) > state && columns[state] == established && slices.Contains(spellings, columns[remote]) {
				return true
			}
		}
	}
	return false
}

func kernelSpelling(address netip.Addr, port int) string {
	var words strings.Builder
	for word := range slices.Chunk(address.AsSlice(), 4) {
		fmt.Fprintf(&words, "%08X", binary.NativeEndian.Uint32(word))
	}
	return fmt.Sprintf("%s:%04X", words.String(), port)
}
