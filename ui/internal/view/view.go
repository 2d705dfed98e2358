// Package view is the window's widgets. They show a desk.Desk and pass the
// user's actions to it, and keep no state that matters to the sound.
package view

import (
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"

	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
)

// readoutPeriod is how often numbers change: any faster and they cannot be read.
const readoutPeriod = 250 * time.Millisecond

// View fills a window. Only Fyne's goroutine may use it.
type View struct {
	desk    *desk.Desk
	window  fyne.Window
	version string
	root    *fyne.Container

	bar     *bar
	message *message
	inputs  *inputs
	outputs *outputs
	index   *index
	talkers *talkerMap
	side    *side
	status  *status

	bench          *benchView
	benchSide      *benchSide
	review         *review
	audience       *audience
	stage, console fyne.CanvasObject // the signals; all but the audience's picture
	page           desk.Page         // the one on show
	dialog         dialog.Dialog     // the one on show, if any

	changed   bool // the desk has news
	misplaced bool // something was shown or hidden
	readAt    time.Time
}

// New builds the view of d in a window. It calls wake when Frame has work to do.
func New(window fyne.Window, d *desk.Desk, version string, wake func()) *View {
	v := &View{desk: d, window: window, version: version, changed: true}
	look.Use(d.Setup.Light)
	v.bar, v.message, v.status = newBar(v), newMessage(v), newStatus(v)
	v.inputs, v.outputs, v.index, v.side = newInputs(v), newOutputs(v), newIndex(v), newSide(v)
	v.talkers = newTalkerMap(v, false)
	v.bench, v.benchSide, v.audience = newBenchView(v), newBenchSide(v), newAudience(v)
	v.review = newReview(v)
	v.stage = container.New(stageLayout{}, v.inputs.object, v.outputs.object, v.index.object, v.talkers.object)
	v.console = kit.Pad(look.Gap, 0, kit.Column(0,
		v.bar.object,
		kit.Grow(kit.Row(look.Gap, kit.Grow(kit.Column(look.Gap, v.message.object, kit.Grow(v.stage, v.bench.object, v.review.object))), v.side.object, v.benchSide.object)),
		v.status.object,
	))
	v.root = container.NewStack(v.console, v.audience.object)
	d.OpenFolder = openFolder
	d.Changed = func() {
		v.changed = true
		wake()
	}
	window.SetPadded(false)
	window.SetContent(v.root)
	window.SetOnDropped(func(_ fyne.Position, uris []fyne.URI) { v.dropped(uris) })
	window.Canvas().SetOnTypedRune(v.typedRune)
	window.Canvas().SetOnTypedKey(v.typedKey)
	v.Frame()
	return v
}

// Frame brings the window up to date. It reports whether more frames are
// needed; if not, none is until the view calls wake.
func (v *View) Frame() (more bool) {
	v.desk.Poll()
	running, changed := v.desk.Running(), v.changed
	read := time.Since(v.readAt) >= readoutPeriod && (running || v.desk.Separating() || v.desk.Chore != nil) || changed && !running
	v.changed = false
	v.inputs.build()
	v.outputs.build()
	if changed || read || v.misplaced {
		v.showControls()
	}
	if read || v.misplaced {
		v.readAt = time.Now()
		v.showReadouts()
	}
	if v.misplaced {
		v.misplaced = false
		kit.Relayout(v.root)
		canvas.Refresh(v.root)
	}
	if running || changed {
		v.animate()
	}
	return !v.desk.Idle()
}

func (v *View) animate() {
	switch v.page {
	case desk.SignalsPage:
		v.inputs.animate()
		v.outputs.animate()
		v.index.animate()
		v.talkers.animate()
	case desk.AudiencePage:
		v.audience.animate()
	case desk.ReviewPage:
		v.review.animate()
	}
}

func (v *View) showControls() {
	look.Use(v.desk.Setup.Light)
	v.showPage()
	v.bar.show()
	v.message.show()
	switch v.page {
	case desk.SignalsPage:
		v.inputs.show()
		v.outputs.show()
		v.index.show()
		v.talkers.show()
		v.side.show()
	case desk.BenchPage:
		v.bench.show()
		v.benchSide.show()
	case desk.AudiencePage:
		v.audience.show()
	case desk.ReviewPage:
		v.review.show()
		v.side.show()
	}
}

func (v *View) showPage() {
	page := v.desk.Page
	if full := page == desk.AudiencePage; full != (v.page == desk.AudiencePage) {
		v.window.SetFullScreen(full || v.audience.wasFull)
	}
	v.page = page
	v.reveal(page != desk.AudiencePage, v.console)
	v.reveal(page == desk.AudiencePage, v.audience.object)
	v.reveal(page == desk.SignalsPage, v.stage)
	v.reveal(page == desk.BenchPage, v.bench.object)
	v.reveal(page == desk.ReviewPage, v.review.object)
	v.reveal(v.side.open && page != desk.BenchPage, v.side.object)
	v.reveal(v.side.open && page == desk.BenchPage, v.benchSide.object)
}

func (v *View) showReadouts() {
	if v.page == desk.SignalsPage {
		v.outputs.read()
		v.index.read()
	}
	v.side.predictors.read()
	v.status.read()
}

// reveal shows or hides objects.
func (v *View) reveal(visible bool, objects ...fyne.CanvasObject) {
	for _, o := range objects {
		if o.Visible() == visible {
			continue
		}
		v.misplaced = true
		if visible {
			o.Show()
		} else {
			o.Hide()
		}
	}
}

// stageLayout puts the inputs beside the outputs, and under them the map
// beside the index. Without a map the index takes its place.
type stageLayout struct{}

func (stageLayout) MinSize(panels []fyne.CanvasObject) fyne.Size {
	in, out, index, talkers := panels[0].MinSize(), panels[1].MinSize(), panels[2].MinSize(), panels[3].MinSize()
	width := max(in.Width, talkers.Width) + look.Gap + max(out.Width, index.Width)
	return fyne.NewSize(width, max(in.Height, out.Height)+look.Gap+max(index.Height, talkers.Height))
}

func (stageLayout) Layout(panels []fyne.CanvasObject, size fyne.Size) {
	const leftShare, indexShare, mapShare = 0.3, 0.26, 0.47
	in, out, index, talkers := panels[0], panels[1], panels[2], panels[3]
	left := max(float32(int(size.Width*leftShare)), in.MinSize().Width)
	right := left + look.Gap
	indexTop := size.Height - max(float32(int(size.Height*indexShare)), index.MinSize().Height)
	mapTop, indexLeft := indexTop, float32(0)
	if talkers.Visible() {
		mapTop, indexLeft = size.Height-float32(int(size.Height*mapShare)), right
	}
	kit.Place(in, 0, 0, left, mapTop-look.Gap)
	kit.Place(talkers, 0, mapTop, left, size.Height-mapTop)
	kit.Place(out, right, 0, size.Width-right, indexTop-look.Gap)
	kit.Place(index, indexLeft, indexTop, size.Width-indexLeft, size.Height-indexTop)
}
