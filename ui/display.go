package ui

import (
	"errors"
	"fmt"

	"github.com/go-gl/glfw/v3.3/glfw"
)

// checkDisplay tries what Fyne is about to do, because Fyne panics or exits
// when there is no screen or no OpenGL.
func checkDisplay() (err error) {
	defer func() {
		if recover() != nil { // glfw.Init only logs this failure, and the next call panics
			err = errors.New("cannot connect to the screen")
		}
	}()
	if err := glfw.Init(); err != nil {
		return err
	}
	defer glfw.Terminate()
	glfw.WindowHint(glfw.Visible, glfw.False)
	if _, err := glfw.CreateWindow(1, 1, "", nil, nil); err != nil {
		return fmt.Errorf("the screen has no OpenGL (on Debian or Ubuntu, install libgl1-mesa-dri): %w", err)
	}
	return nil
}
