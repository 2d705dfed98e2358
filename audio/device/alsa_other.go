//go:build !linux

package device

import "time"

func quietLibraries() {}

func splitBuffer(time.Duration) {}
