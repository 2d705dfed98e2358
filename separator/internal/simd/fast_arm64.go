//go:build !purego

package simd

// Every arm64 processor has NEON.
var fast = true

var wide = false
