package toolchain

import (
	"os/exec"
	"syscall"

	"golang.org/x/sys/windows"
)

// runGently runs a build at low priority, so that it cannot slow a page.
func runGently(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.BELOW_NORMAL_PRIORITY_CLASS}
	return cmd.Run()
}
