//go:build (amd64 || arm64) && !purego

package simd

import (
	"os"
	"testing"
)

// TestMain runs everything on each set of kernels that the processor has.
func TestMain(m *testing.M) {
	code := m.Run()
	for _, path := range []*bool{&wide, &fast} {
		if code == 0 && *path {
			*path = false
			code = m.Run()
		}
	}
	os.Exit(code)
}
