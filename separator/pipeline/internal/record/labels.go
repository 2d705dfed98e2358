package record

import (
	"cmp"
	"slices"
	"time"

	"unbraid/separator/pipeline/internal/labels"
	"unbraid/separator/pipeline/internal/turns"
)

// relabelTime is how often the labels are brought up to date while a run lasts.
const relabelTime = 500 * time.Millisecond

// labelFile keeps a run's labels on disk, whole at every moment.
type labelFile struct {
	path     string
	detector *turns.Detector

	turns   []turns.Turn // as last written
	names   labels.Names
	due     time.Time
	written chan error // holds the last write's result, unless one is under way
}

func createLabels(path string, detector *turns.Detector) (*labelFile, error) {
	l := &labelFile{path: path, detector: detector, written: make(chan error, 1)}
	l.written <- nil
	return l, labels.Write(path, nil, l.names)
}

// update starts a write if one is due. It waits for the disk in a goroutine
// of its own, so that the sound files do not.
func (l *labelFile) update(names labels.Names) error {
	if len(l.written) == 0 || time.Now().Before(l.due) {
		return nil
	}
	l.due = time.Now().Add(relabelTime)
	found := l.detector.Turns(nil)
	if slices.Equal(found, l.turns) && names == l.names {
		return nil
	}
	earlier := <-l.written
	l.turns, l.names = found, names
	go func() { l.written <- labels.Write(l.path, found, names) }()
	return earlier
}

func (l *labelFile) close(names labels.Names) error {
	earlier := <-l.written
	l.turns = l.detector.Turns(nil)
	return cmp.Or(earlier, labels.Write(l.path, l.turns, names))
}
