// Package locale keeps Fyne from logging an error, at the start of every
// command, when the locale is C.UTF-8, which names no language.
//
// Fyne does that while it is initialised, so this package must come first. Go
// initialises ready packages in the order of their paths, and Fyne waits for
// "unicode", which sorts after "unbraid". So import nothing here but syscall.
package locale

import "syscall"

func init() {
	if language, _ := syscall.Getenv("LANGUAGE"); language != "" {
		return
	}
	for _, name := range []string{"LC_ALL", "LC_MESSAGES", "LANG"} {
		if value, _ := syscall.Getenv(name); value != "" {
			if len(value) > 2 && value[:2] == "C." {
				_ = syscall.Setenv("LANGUAGE", "en") // at worst the message appears
			}
			return
		}
	}
}
