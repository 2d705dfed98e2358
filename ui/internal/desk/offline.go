package desk

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"unbraid/separator/pipeline"
	"unbraid/ui/internal/result"
	"unbraid/ui/internal/settings"
)

// separating is an offline separation that is under way.
type separating struct {
	cancel                context.CancelFunc
	began                 time.Time
	length, read, written atomic.Int64
}

const separatedSuffix = "-separated"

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
		d.Stop()
		d.leaveResult()
		d.Setup.Files.Result = ""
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
	names, heard := *d.namesOnShow(), slices.Clone(d.Turns)
	d.Stop()
	d.leaveResult()
	d.Setup.Files.Result = ""
	d.unsay(aboutAction, aboutSource, aboutSeparation)
	ctx, cancel := context.WithCancel(context.Background())
	s := &separating{cancel: cancel, began: time.Now()}
	d.separating = s
	setup, files := d.Setup, d.Setup.Files
	take := result.Take{Paths: files.Paths, Channels: files.Channels, Array: files.Array, Sync: files.Sync, Join: files.Join}
	dir := filepath.Join(d.RecordingsFolder(), take.Name()+separatedSuffix)
	d.background(func() func() {
		defer cancel()
		to := folderAt(setup, settings.UnusedPath(dir), take.Name(), pipeline.Names{})
		report, err := s.run(ctx, setup, to, &take)
		if err != nil {
			_ = os.RemoveAll(to.Dir) // this run made it, and its files are cut short
			return func() { d.separationFailed(s, err) }
		}
		r := result.New(take, filepath.Ext(to.Labels), &report)
		folder := result.Adopt(to.Dir, r)
		err = folder.Save(context.Background(), r.Named(carryNames(names, heard, report.Turns)), nil)
		r = folder.Saved()
		return func() {
			if d.separating == s {
				d.separating = nil
				d.review(folder, r)
			}
			d.tellSeparated(to.Dir, &report, err)
		}
	})
}

// run fills in the take's rate.
func (s *separating) run(ctx context.Context, setup settings.Setup, to pipeline.Folder, take *result.Take) (pipeline.Report, error) {
	setup.Files.References = nil // nothing shows their scores
	var r run
	defer func() { _ = r.closeStreams() }() // they were only read
	if err := r.openSource(ctx, nil, setup); err != nil {
		return pipeline.Report{}, err
	}
	s.length.Store(r.take.Frames())
	take.Rate = r.format.Rate
	return pipeline.Separate(ctx, pipeline.Job{
		Take: r.take, Params: fit(setup.Tuning, r.format).Params, Offline: true, To: to,
		Progress: func(read, written int64) { s.read.Store(read); s.written.Store(written) },
	})
}

func (d *Desk) separationFailed(s *separating, err error) {
	if d.separating == s {
		d.separating = nil
	}
	n := Notice{topic: aboutSeparation, lasting: true, Text: "The offline separation was cancelled, and nothing was saved."}
	if !errors.Is(err, context.Canceled) {
		n.Level, n.Text = Failure, "The offline separation failed, and nothing was saved. "+sentence(err)
	}
	d.say(n)
}

func (d *Desk) tellSeparated(dir string, report *pipeline.Report, err error) {
	n := d.savedNotice("Saved the sources and their turns in ", dir)
	if err != nil {
		n.Level, n.Text = Warning, fmt.Sprintf("%s, but not what it takes to reopen them. %s", n.Text, sentence(err))
	} else if report.Status.Unheard > 0 {
		n.Level, n.Text = Warning, n.Text+". More people speak than there are outputs: raise Sources, or have it estimated."
	} else if report.Streamed {
		n.Level, n.Text = Warning, n.Text+". A channel fails for a part of the take, so it was separated as it plays."
	}
	d.say(n)
}
