// Package assets holds the files that are built into the program.
package assets

import "embed"

// Sounds holds the demos' talkers as sounds/NAME.flac: mono, 16-bit, 16 kHz.
// sounds/make.sh makes them from the texts beside it.
//
//go:embed sounds/*.flac
var Sounds embed.FS
