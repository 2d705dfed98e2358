//go:build !linux

package device

func quietLibraries() {}

func splitBuffer(int) {}

func setLibraryVariable(_, _ string) {}
