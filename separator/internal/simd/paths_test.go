//go:build (amd64 || arm64) && !purego

package simd

import (
	"os"
	"testing"
)

// TestMain runs everything twice where there is assembly: with it, and without.
func TestMain(m *testing.M) {
	code := m.Run()
	if code == 0 && fast {
		fast = false
		code = m.Run()
	}
	os.Exit(code)
}
