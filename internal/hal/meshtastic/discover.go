package meshtastic

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// boardIDs are the USB vendor and product ids of Meshtastic boards. Unrelated
// hardware shares them, so they only say which ports are worth a handshake.
var boardIDs = []string{
	"10c4:ea60",              // CP210x bridge
	"1a86:55d4", "1a86:7523", // WCH bridges
	"303a:1001",                                                     // ESP32-S3
	"239a:8029", "239a:4405", "239a:0029", "239a:002a", "239a:802a", // nRF52
	"2886:0057", "2886:0059", "2886:0166", "2886:1667", "2886:1668", // Seeed
}

var (
	errNoRadio = errors.New("no radio found on USB: plug it in with a cable that carries data, " +
		"or name its port, like serial:///dev/ttyUSB0")
	errNoDiscovery = errors.New("auto finds radios only on Linux: name the port, like serial:///dev/cu.usbserial-0001")
)

// discover lists the serial ports that may be nodes, from the sys and dev
// folders under root. It opens none of them.
func discover(root string, lines modemLines) ([]endpoint, error) {
	ttys := filepath.Join(root, "sys/class/tty")
	var found []endpoint
	for _, name := range namesIn(ttys) {
		if slices.Contains(boardIDs, usbID(filepath.Join(ttys, name, "device"))) {
			found = append(found, serialEndpoint(stablePath(root, name), lines))
		}
	}
	switch {
	case len(found) > 0:
		return found, nil
	case runtime.GOOS != "linux":
		return nil, errNoDiscovery
	default:
		return nil, errNoRadio
	}
}

// usbID returns the "vendor:product" of a tty's device, or "" if it is not on USB.
func usbID(device string) string {
	dir, err := filepath.EvalSymlinks(device)
	if err != nil {
		return ""
	}
	// The ids are one folder up for native USB, and two for a bridge chip.
	for range 2 {
		dir = filepath.Dir(dir)
		if vendor := readWord(filepath.Join(dir, "idVendor")); vendor != "" {
			return vendor + ":" + readWord(filepath.Join(dir, "idProduct"))
		}
	}
	return ""
}

// stablePath prefers a port's name in /dev/serial/by-id, which it keeps when a
// reboot of the board turns ttyACM0 into ttyACM1.
func stablePath(root, tty string) string {
	byID := filepath.Join(root, "dev/serial/by-id")
	for _, name := range namesIn(byID) {
		path := filepath.Join(byID, name)
		if target, err := os.Readlink(path); err == nil && filepath.Base(target) == tty {
			return path
		}
	}
	return filepath.Join(root, "dev", tty)
}

// namesIn lists a folder in order. A missing folder is an empty one.
func namesIn(dir string) []string {
	entries, _ := os.ReadDir(dir)
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names
}

// readWord reads a one-word file. A missing file is an empty one.
func readWord(path string) string {
	content, _ := os.ReadFile(path)
	return strings.TrimSpace(string(content))
}
