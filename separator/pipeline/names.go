package pipeline

import (
	"unbraid/separator/pipeline/internal/labels"
	"unbraid/separator/pipeline/internal/turns"
)

// File is the name of an output's sound file, such as source-1-Ada.wav.
func (n Names) File(output int) string { return (*labels.Names)(&n).File(output) }

// WriteLabels replaces a file of who spoke when, as Folder.Labels would be written.
func (n Names) WriteLabels(path string, all []Turn) error {
	converted := make([]turns.Turn, len(all))
	for i, t := range all {
		converted[i] = turns.Turn(t)
	}
	return labels.Write(path, converted, labels.Names(n))
}
