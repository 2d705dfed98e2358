//go:build !linux

package devicetest

import (
	"errors"
	"os"
	"os/exec"
)

func dieWithParent(*exec.Cmd) {}

func suspend(*os.Process) error { return errors.ErrUnsupported }
