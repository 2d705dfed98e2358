package desk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"sync/atomic"

	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/ui/internal/result"
	"unbraid/ui/internal/settings"
)

// separated is the result of an offline separation, which the desk plays in
// place of separating as it goes.
type separated struct {
	folder *result.Folder // only background jobs use more than its Dir
	result result.Result
	names  pipeline.Names
	turns  []pipeline.Turn
	found  separator.Status

	source   run // the take, open; only background jobs use it
	sourceID string

	outlines     map[string]*result.Outline // by person's key
	outlining    context.Context
	endOutlining context.CancelFunc
	drawing      bool // an outline was not whole at the last Poll
}

func (s *separated) closeSource() {
	_ = s.source.closeStreams() // it was only read
	s.source, s.sourceID = run{}, ""
}

// Chore is work on a result that takes a while.
type Chore struct {
	Title  string
	Cancel context.CancelFunc
	done   atomic.Uint64
}

// Done is from 0 to 1.
func (c *Chore) Done() float64 { return math.Float64frombits(c.done.Load()) }

func (c *Chore) advance(done float64) { c.done.Store(math.Float64bits(done)) }

// Result is the one on show, if Separated.
func (d *Desk) Result() result.Result { return d.separated.result }

// Outline is a person's waveform, or nil while it is being opened.
func (d *Desk) Outline(person int) *result.Outline {
	return d.separated.outlines[d.Result().People[person].Key()]
}

// Outlining reports whether waveforms are still being read.
func (d *Desk) Outlining() bool { return d.Separated() && d.separated.drawing }

func (d *Desk) followOutlines() {
	if !d.Outlining() {
		return
	}
	d.separated.drawing = false
	for _, outline := range d.separated.outlines {
		d.separated.drawing = d.separated.drawing || !outline.Whole()
	}
	d.Changed()
}

// OpenResult reviews the result in a folder, with its names and edits.
func (d *Desk) OpenResult(dir string) {
	d.forgetSource()
	starts := d.starts
	d.background(func() func() {
		folder, r, err := result.Open(dir)
		return func() {
			if d.starts != starts {
				return
			} else if err != nil {
				d.Setup.Files.Result = ""
				d.Report(err)
				return
			}
			d.Setup.Use(settings.Files)
			t := r.Take
			d.Setup.Files, d.Setup.Labels = settings.FileSource{Paths: t.Paths, Channels: t.Channels, Array: t.Array, Sync: t.Sync, Join: t.Join}, r.Labels
			d.review(folder, r)
		}
	})
}

// review puts a result on show, and plays it.
func (d *Desk) review(folder *result.Folder, r result.Result) {
	s := &separated{folder: folder, outlines: map[string]*result.Outline{}}
	s.outlining, s.endOutlining = context.WithCancel(context.Background())
	d.separated, d.Setup.Files.Result, d.Page = s, folder.Dir, ReviewPage
	d.Group = pipeline.Everyone
	d.forgetAir()
	d.show(r)
	d.Start()
}

func (d *Desk) show(r result.Result) {
	s := d.separated
	s.result, s.names, s.turns, s.found.Talkers = r, r.Names(), r.Turns(), r.Talkers()
	d.Turns = append(d.Turns[:0], s.turns...)
	d.shareTurns()
	for k, p := range r.People {
		if _, have := s.outlines[p.Key()]; have {
			continue
		}
		d.background(func() func() {
			outline, fill, err := result.NewOutline(s.folder.Paths()[k])
			if err != nil {
				return func() { d.Report(err) }
			}
			go fill(s.outlining)
			return func() { s.outlines[p.Key()], s.drawing = outline, true }
		})
	}
	d.Changed()
}

// leaveResult follows Stop. The result stays on the disk, and in the set-up.
func (d *Desk) leaveResult() {
	if d.Chore != nil {
		d.Chore.Cancel()
	}
	if s := d.separated; s != nil {
		s.endOutlining()
		d.background(func() func() { s.closeSource(); return nil })
	}
	if d.separated, d.Region = nil, (Span{}); d.Page == ReviewPage {
		d.Page = SignalsPage
	}
}

// offerResult points to an earlier result of the files that have just been opened.
func (d *Desk) offerResult() {
	parent, take, starts := d.RecordingsFolder(), result.Take{Paths: d.Setup.Files.Paths}, d.starts
	d.background(func() func() {
		dir := result.Latest(parent, take.Name()+separatedSuffix, take.Paths)
		return func() {
			if dir != "" && d.starts == starts {
				d.say(Notice{
					topic: aboutSeparation, lasting: true, Text: "This take was separated before, in " + dir,
					Action: "Review it", Do: func() { d.OpenResult(dir) },
				})
			}
		}
	})
}

// amendResult saves the names, the form of the labels and the array, which change no sound.
func (d *Desk) amendResult() {
	s := d.separated
	if s == nil {
		return
	}
	s.result = s.result.Named(s.names)
	s.result.Labels, s.result.Take.Array = LabelForms[LabelForm(d.Setup)], d.Setup.Files.Array
	if d.Chore != nil && d.editing {
		return // the edit that is under way has other people, and amends them when it ends
	}
	next := s.result
	d.background(func() func() {
		err := s.folder.Save(context.Background(), next, nil)
		return func() {
			if err != nil {
				d.Report(fmt.Errorf("the saved files stay as they were: %w", err))
			}
		}
	})
}

// Merge makes two people of the result one.
func (d *Desk) Merge(from, into int) {
	d.edit(d.Result().Merged(from, into), min(from, into), fmt.Sprintf("Merged %s into %s.", d.Name(from), d.Name(into)))
}

// Drop leaves a person out of the result. Their file is set aside.
func (d *Desk) Drop(person int) {
	if len(d.Result().People) == 1 {
		d.Report(errors.New("the last person cannot be dropped"))
		return
	}
	d.edit(d.Result().Dropped(person), 0, fmt.Sprintf("Dropped %s, whose file is now in the result's folder %s.", d.Name(person), result.SetAside))
}

// CanUndo reports whether a merge or a drop can be taken back.
func (d *Desk) CanUndo() bool { return d.Separated() && len(d.Result().Edits) > 0 && d.Chore == nil }

// Undo takes the last merge or drop back.
func (d *Desk) Undo() {
	if d.CanUndo() {
		edits := d.Result().Edits
		d.edit(d.Result().Undone(), 0, "The "+edits[len(edits)-1].What+" is undone.")
	}
}

// begin refuses a chore while there is another.
func (d *Desk) begin(title string) (context.Context, bool) {
	if d.Chore != nil {
		return nil, d.Report(errors.New("wait until the files are written"))
	}
	ctx, cancel := context.WithCancel(context.Background())
	d.Chore = &Chore{Title: title, Cancel: cancel}
	return ctx, true
}

// edit saves next, and plays on with it from the same moment.
func (d *Desk) edit(next result.Result, listenTo int, outcome string) {
	ctx, free := d.begin("Saving the edit")
	if !free {
		return
	}
	s, chore, place := d.separated, d.Chore, d.place()
	d.Stop() // its files are about to move
	d.editing = true
	d.background(func() func() {
		defer chore.Cancel()
		err := s.folder.Save(ctx, next, chore.advance)
		saved := s.folder.Saved()
		return func() {
			if d.Chore, d.editing = nil, false; d.separated != s {
				return
			}
			names := saved.Names()
			for k, p := range saved.People {
				if was := s.result.Find(p); was >= 0 {
					names[k] = s.names[was]
				}
			}
			d.show(saved.Named(names))
			d.amendResult()
			if d.Chosen = listenTo; d.Group != pipeline.Everyone {
				d.Group = 1 << listenTo
			}
			d.forgetAir()
			d.startAt(place)
			d.tellEdit(err, outcome, len(saved.Edits) > 0)
		}
	})
}

func (d *Desk) tellEdit(err error, outcome string, undoable bool) {
	switch {
	case errors.Is(err, context.Canceled):
		d.Inform("The edit was cancelled.")
	case err != nil:
		d.Report(fmt.Errorf("cannot save the edit: %w", err))
	case undoable:
		d.Inform(outcome + " U undoes an edit.")
	default:
		d.Inform(outcome)
	}
}

// Export writes the result into a new folder, for use elsewhere.
func (d *Desk) Export(e result.Export) {
	ctx, free := d.begin("Exporting")
	if !free {
		return
	}
	s, chore, dir := d.separated, d.Chore, filepath.Join(d.RecordingsFolder(), d.Result().Take.Name()+"-export")
	d.background(func() func() {
		defer chore.Cancel()
		dir = settings.UnusedPath(dir)
		clipped, err := s.folder.Export(ctx, dir, e, chore.advance)
		return func() {
			d.Chore = nil
			n := d.savedNotice("Exported to ", dir)
			switch {
			case errors.Is(err, context.Canceled):
				n = Notice{topic: aboutSeparation, Text: "The export was cancelled, and nothing was saved."}
			case err != nil:
				n = Notice{topic: aboutSeparation, Level: Failure, Text: "The export failed, and nothing was saved. " + sentence(err)}
			case clipped > 0:
				n.Level, n.Text = Warning, fmt.Sprintf("%s. %d samples were clipped: level it, or choose 32-bit float.", n.Text, clipped)
			}
			d.say(n)
		}
	})
}

func (d *Desk) savedNotice(words, dir string) Notice {
	return Notice{topic: aboutSeparation, lasting: true, Text: words + dir, Action: "Open the folder", Do: func() { d.Report(d.OpenFolder(dir)) }}
}
