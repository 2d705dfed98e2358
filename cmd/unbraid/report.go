package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"
)

var onTerminal = term.IsTerminal(int(os.Stderr.Fd()))

// eraseLine clears a progress bar or a status line.
const eraseLine = "\r\x1b[K"

// notef tells the user something on standard error.
func notef(format string, values ...any) {
	if onTerminal {
		format = eraseLine + format
	}
	fmt.Fprintf(os.Stderr, format+"\n", values...)
}

func warnf(format string, values ...any) { notef("warning: "+format, values...) }

func warnAll(warnings []string) {
	for _, warning := range warnings {
		warnf("%s", warning)
	}
}

func noteSetAside(paths []string) {
	for _, path := range paths {
		notef("An earlier run had more outputs; one is kept as %s.", path)
	}
}

// result is what a command prints on standard output: this text, or itself as JSON.
type result interface{ text() string }

func (f jsonFlag) print(r result) error { return f.printTo(os.Stdout, r) }

func (f jsonFlag) printTo(w io.Writer, r result) error {
	if !f.JSON {
		_, err := io.WriteString(w, r.text())
		return err
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}
