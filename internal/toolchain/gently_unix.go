//go:build unix

package toolchain

import (
	"os/exec"
	"syscall"
)

// runGently runs a build at low priority, so that it cannot slow a page. It has a
// process group of its own, through which its compilers are slowed and stopped too.
func runGently(cmd *exec.Cmd) error {
	const niceness = 10
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	if err := cmd.Start(); err != nil {
		return err
	}
	_ = syscall.Setpriority(syscall.PRIO_PGRP, cmd.Process.Pid, niceness) // refused if it is lower already
	return cmd.Wait()
}
