package ui

import (
	"fmt"
	"io"
	"log"

	"github.com/go-gl/glfw/v3.3/glfw"
)

// checkDisplay tries what Fyne is about to do, because Fyne panics or exits
// when there is no screen or no OpenGL.
func checkDisplay() (err error) {
	defer log.SetOutput(log.Writer())
	log.SetOutput(io.Discard) // glfw logs what we are about to report
	defer func() {
		if recover() != nil { // glfw.Init only logs this failure, and the next call panics
			err = ErrNoDisplay
		}
	}()
	if err := glfw.Init(); err != nil {
		return err
	}
	glfw.WindowHint(glfw.Visible, glfw.False)
	window, err := glfw.CreateWindow(1, 1, "", nil, nil)
	if err != nil {
		glfw.Terminate()
		return fmt.Errorf("the screen has no OpenGL (on Debian or Ubuntu, install libgl1-mesa-dri): %w", err)
	}
	// The connection stays open for Fyne: an X server resets when its last
	// client leaves, and refuses the next one meanwhile.
	window.Destroy()
	glfw.DefaultWindowHints()
	return nil
}
