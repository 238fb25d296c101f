package meshtastic

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A machine is a folder laid out like the sys and dev of Linux.
type machine struct {
	t    *testing.T
	root string
}

func (m machine) must(err error) {
	m.t.Helper()
	if err != nil {
		m.t.Fatal(err)
	}
}

func (m machine) link(name, target string) {
	name = filepath.Join(m.root, name)
	m.must(os.MkdirAll(filepath.Dir(name), 0o755))
	m.must(os.Symlink(target, name))
}

// plugIn adds a USB device whose tty hangs at the path below it.
func (m machine) plugIn(tty, id, below string) {
	device := filepath.Join(m.root, "sys/devices/usb", tty)
	vendor, product, _ := strings.Cut(id, ":")
	m.must(os.MkdirAll(filepath.Join(device, below), 0o755))
	m.must(os.WriteFile(filepath.Join(device, "idVendor"), []byte(vendor+"\n"), 0o644))
	m.must(os.WriteFile(filepath.Join(device, "idProduct"), []byte(product+"\n"), 0o644))
	m.link("sys/class/tty/"+tty+"/device", filepath.Join(device, below))
}

func TestAutoTriesOnlyKnownBoardsAndPrefersStableNames(t *testing.T) {
	m := machine{t, t.TempDir()}
	m.plugIn("ttyACM0", "239a:8029", "1-1:1.0")
	m.plugIn("ttyACM1", "1546:01a7", "1-2:1.0") // a GPS receiver
	m.plugIn("ttyUSB0", "10c4:ea60", "1-3:1.0/ttyUSB0")
	m.link("sys/class/tty/ttyS0/device", m.root+"/sys/devices")
	m.link("dev/serial/by-id/usb-RAK4631-if00", "../../ttyACM0")
	m.link("dev/serial/by-id/usb-GPS-if00", "../../ttyACM1")

	found, err := discover(m.root, modemLines{})
	m.must(err)
	var names []string
	for _, at := range found {
		names = append(names, strings.TrimPrefix(at.name, m.root))
	}
	same(t, []string{"/dev/serial/by-id/usb-RAK4631-if00", "/dev/ttyUSB0"}, names)
}

func TestAutoWithoutARadioSaysWhatToDo(t *testing.T) {
	_, err := discover(t.TempDir(), modemLines{})
	if err == nil {
		t.Fatal("a radio was found on a machine with no ports")
	}
	contains(t, err.Error(), "port, like serial:///dev/")
}
