package view

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"

	"unbraid/assets"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/settings"
)

// Icon is the application's icon.
var Icon = fyne.NewStaticResource("icon.png", assets.Icon)

// bar is the transport along the top.
type bar struct {
	*View
	object                        fyne.CanvasObject
	start, record, loop           *kit.Key
	offline, bench, review, pause *kit.Key
	shade, panel                  *kit.Key
	title, clock                  *kit.Text
	seek                          *kit.Slider
	timeline                      *fyne.Container
}

func newBar(v *View) *bar {
	d := v.desk
	b := &bar{
		View:    v,
		start:   kit.NewKey("Start", theme.MediaPlayIcon(), d.Toggle),
		record:  kit.NewKey("Record", theme.MediaRecordIcon(), d.ToggleRecording),
		loop:    kit.NewChoice("Loop", func() { d.SetLoop(!d.Setup.Loop) }),
		offline: kit.NewChoice("Separate offline", d.ToggleOffline),
		shade:   kit.NewKey("Light", nil, func() { d.SetLight(!d.Setup.Light) }),
		panel:   kit.NewChoice("Panel", func() { v.side.toggle() }),
		title:   kit.NewHeading(""),
		clock:   kit.NewCaption(""),
		seek:    kit.NewSlider(func(float64) { d.Changed() }),
	}
	b.seek.OnRelease, b.title.Elastic = d.Seek, true
	b.record.SetColour(look.Danger)
	logo := &canvas.Image{Resource: Icon, FillMode: canvas.ImageFillContain}
	b.bench = kit.NewChoice("Bench", func() { d.TogglePage(desk.BenchPage) })
	b.review = kit.NewChoice("Review", func() { d.TogglePage(desk.ReviewPage) })
	b.pause = kit.NewKey("", theme.MediaPauseIcon(), d.PauseOrToggle)
	b.timeline = kit.Grow(kit.Row(look.Gap, kit.Grow(b.seek), kit.AtLeast(96, 0, b.clock), b.loop))
	b.object = kit.Pad(0, look.Gap, kit.Row(look.Gap,
		kit.AtLeast(look.KeyHeight, 0, logo),
		kit.AtLeast(90, 0, b.start), b.pause, kit.AtLeast(96, 0, b.record), b.offline,
		kit.Grow(kit.AtLeast(90, 0, kit.Pad(look.Gap, 0, b.title))), b.timeline,
		kit.Row(4, b.review, b.bench, kit.NewKey("Audience", nil, func() { v.audience.toggle() })),
		kit.Row(4, kit.AtLeast(54, 0, b.shade), kit.NewKey("Keys", nil, v.showKeys), b.panel),
	))
	return b
}

func (b *bar) show() {
	d := b.desk
	label, icon := "Start", theme.MediaPlayIcon()
	if d.Running() {
		label, icon = "Stop", theme.MediaStopIcon()
	} else if d.Starting() || d.Separating() {
		label, icon = "Cancel", theme.MediaStopIcon()
	}
	b.start.SetLabel(label)
	b.start.SetIcon(icon)
	b.start.SetLit(!d.Running() && !d.Starting() && !d.Separating())

	b.record.SetEnabled(d.Running())
	b.record.SetLit(d.Recording())
	b.record.SetLabel(either(d.Recording(), clock(d.Snapshot.Format, d.Snapshot.Recording.Frames), "Record"))

	b.reveal(d.CanSeparate(), b.offline)
	b.offline.SetLit(d.Separating() || d.Separated())

	b.title.SetText(d.SourceTitle())
	b.shade.SetLabel(either(d.Setup.Light, "Dark", "Light"))
	b.bench.SetLit(d.Page == desk.BenchPage)
	b.reveal(d.Separated(), b.review)
	b.review.SetLit(d.Page == desk.ReviewPage)
	b.reveal(d.Setup.Source != settings.Device, b.pause)
	b.pause.SetEnabled(d.CanPause())
	b.pause.SetLit(d.Paused())
	b.panel.SetLit(b.side.open)
	b.showTimeline()
}

func (b *bar) showTimeline() {
	d, s := b.desk, &b.desk.Snapshot
	b.reveal(d.Setup.Source != settings.Device, b.timeline)
	b.loop.SetLit(d.Setup.Loop)
	b.seek.SetEnabled(d.CanSeek())
	if !d.CanSeek() {
		b.seek.SetPosition(0)
		b.clock.SetText("")
		return
	}
	position := s.Position
	if share, held := b.seek.Held(); held {
		position = int64(share * float64(s.Length))
	}
	b.seek.SetPosition(float64(position) / float64(s.Length))
	b.clock.SetText(clock(s.Format, position) + " / " + clock(s.Format, s.Length))
}
