//go:build nowindow

package main

import (
	"context"
	"errors"
)

func runWindow(context.Context, windowOptions) error {
	return errors.New("this build has no window: build without the nowindow tag, or use `unbraid separate` or `unbraid live`")
}
