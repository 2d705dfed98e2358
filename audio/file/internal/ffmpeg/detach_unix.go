//go:build unix

package ffmpeg

import (
	"os/exec"
	"syscall"
)

// detach keeps a terminal's Ctrl-C from the program, whose end would pass for a failure.
func detach(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }
