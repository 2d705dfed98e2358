//go:build !nowindow

package main

import (
	"context"
)

func runWindow(context.Context, windowOptions) error {
	return errNoDisplay
}
