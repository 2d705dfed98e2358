//go:build !linux

package devicetest

import "os/exec"

func dieWithParent(*exec.Cmd) {}
