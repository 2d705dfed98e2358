package desk

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"unbraid/separator/pipeline"
	"unbraid/ui/internal/settings"
)

// separating is an offline separation that is under way.
type separating struct {
	cancel                context.CancelFunc
	began                 time.Time
	length, read, written atomic.Int64
}

// separated is the result of one, which the desk plays in place of separating as it goes.
type separated struct {
	folder pipeline.Folder
	report pipeline.Report // only background jobs use its Files, which a new name changes
}

// CanSeparate reports whether files are open, so that there is a whole take to separate.
func (d *Desk) CanSeparate() bool {
	return d.Setup.Source == settings.Files && len(d.Setup.Files.Paths) > 0
}

// Separating reports whether an offline separation is under way.
func (d *Desk) Separating() bool { return d.separating != nil }

// Separated reports whether the outputs are those of an offline separation.
func (d *Desk) Separated() bool { return d.separated != nil }

// Progress is how much of the offline separation is done, from 0 to 1, and how long that took.
func (d *Desk) Progress() (done float64, elapsed time.Duration) {
	s := d.separating
	if s == nil {
		return 0, 0
	}
	// A quick pass checks the channels, the next learns, and writing trails that.
	const checking, learning, writing = 0.1, 0.6, 0.3
	length := float64(max(s.length.Load(), 1))
	read, written := float64(s.read.Load())/length, float64(s.written.Load())/length
	return checking*min(read, 1) + learning*min(max(read-1, written), 1) + writing*min(written, 1), time.Since(s.began)
}

// ToggleOffline separates the open files offline, saves the result and plays
// it. Called again, it cancels that, or goes back to separating as they play.
func (d *Desk) ToggleOffline() {
	switch {
	case d.Separating():
		d.Stop()
	case d.Separated():
		d.separated = nil
		d.unsay(aboutSeparation)
		d.Start()
	case !d.CanSeparate():
		d.Report(errors.New("only files can be separated offline: drop them on the window, or record the microphones and open input.wav"))
	case slices.Contains(d.Setup.Files.Paths, "-"):
		d.Report(errors.New("standard input can only be read once: save it to a file to separate it offline"))
	default:
		d.separate()
	}
}

func (d *Desk) separate() {
	d.Setup = d.setupInUse()
	d.Stop()
	d.unsay(aboutAction, aboutSource, aboutSeparation)
	ctx, cancel := context.WithCancel(context.Background())
	s := &separating{cancel: cancel, began: time.Now()}
	d.separating = s
	setup, names, heard := d.Setup, d.names, slices.Clone(d.Turns)
	first := filepath.Base(setup.Files.Paths[0])
	dir := filepath.Join(d.RecordingsFolder(), strings.TrimSuffix(first, filepath.Ext(first))+"-separated")
	d.background(func() func() {
		defer cancel()
		result := &separated{folder: folderAt(setup, settings.UnusedPath(dir), pipeline.Names{})}
		err := s.run(ctx, setup, result)
		if err != nil {
			_ = os.RemoveAll(result.folder.Dir) // this run made it, and its files are cut short
		} else {
			result.folder.Names = carryNames(names, heard, result.report.Turns)
		}
		return func() { d.separationEnded(s, result, err) }
	})
}

func (s *separating) run(ctx context.Context, setup settings.Setup, result *separated) error {
	setup.Files.References = nil // nothing shows their scores
	var r run
	defer func() { _ = r.closeStreams() }() // they were only read
	if err := r.openSource(ctx, nil, setup); err != nil {
		return err
	}
	s.length.Store(r.take.Frames())
	var err error
	result.report, err = pipeline.Separate(ctx, pipeline.Job{
		Take: r.take, Params: fit(setup.Tuning, r.format).Params, Offline: true, To: result.folder,
		Progress: func(read, written int64) { s.read.Store(read); s.written.Store(written) },
	})
	return err
}

func (d *Desk) separationEnded(s *separating, result *separated, err error) {
	wanted := d.separating == s
	if wanted {
		d.separating = nil
	}
	n := Notice{topic: aboutSeparation, lasting: true, Text: "Saved the sources and their turns in " + result.folder.Dir}
	switch {
	case errors.Is(err, context.Canceled):
		n.Text = "The offline separation was cancelled, and nothing was saved."
	case err != nil:
		n.Level, n.Text = Failure, "The offline separation failed, and nothing was saved. "+sentence(err)
	case result.report.Streamed:
		n.Level = Warning
		n.Text += ". A channel fails for a part of the take, so it was separated as it plays."
	}
	if wanted && err == nil {
		d.separated = result
		d.renameSeparated()
		d.Start()
	}
	d.say(n)
}

// renameSeparated brings the saved files and labels up to date with the names.
func (d *Desk) renameSeparated() {
	s, folder := d.separated, d.separated.folder
	d.background(func() func() {
		err := s.report.Rename(folder)
		return func() {
			if err != nil {
				d.Report(fmt.Errorf("the saved files keep their old names: %w", err))
			}
		}
	})
}
