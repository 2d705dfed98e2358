package pipeline

import (
	"context"
	"errors"
	"time"

	"unbraid/audio"
)

// Alignment is how a file's clock differs from that of a Take's first file.
type Alignment struct {
	Path   string
	Offset time.Duration // when it began; negative is before the first
	Drift  float64       // parts per million by which its clock runs fast
}

// Alignments has an entry for each file after the first, if Files.Sync was set.
func (t *Take) Alignments() []Alignment { return t.alignments }

// NeedsSync reports whether the files seem to come from different recorders.
func NeedsSync(context.Context, []string) bool { return false }

func (o *opened) synchronise(context.Context, Files) (audio.Source, error) {
	return nil, errors.New("aligning recorders is not supported yet")
}
