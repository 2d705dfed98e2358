package view

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"unbraid/audio/scene"
	"unbraid/separator/preset"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/settings"
)

// benchSide has every control that changes a learning curve, on one page.
type benchSide struct {
	*View
	object                  fyne.CanvasObject
	method                  *kit.Picker
	steps                   *steps
	b, d, lags              *kit.Field
	bGroup, dRow, lagsRow   fyne.CanvasObject
	ahead                   *knob
	demoGroup, excerptGroup fyne.CanvasObject
	noise                   *knob
	remix, retake           *kit.Key
	halfway, mean           *kit.Switch
}

func newBenchSide(v *View) *benchSide {
	d := v.desk
	predictor := func(which desk.Predictor) *kit.Field {
		return kit.NewField(typed(v, preset.ParseCoefficients, func(coefs []float64) bool { return d.SetPredictor(which, coefs) }))
	}
	option := func(label string, field func(*desk.BenchOptions) *bool) *kit.Switch {
		return kit.NewSwitch(label, func(on bool) {
			o := d.BenchOptions
			*field(&o) = on
			d.SetBenchOptions(o)
		})
	}
	s := &benchSide{
		View: v, method: v.methodPicker(), steps: newSteps(v), ahead: v.aheadKnob(), noise: v.noiseKnob(),
		b: predictor(desk.B), d: predictor(desk.D), lags: kit.NewField(typed(v, preset.ParseLags, d.SetLags)),
		remix:   kit.NewKey("Remix", nil, d.Remix),
		retake:  kit.NewKey("", nil, d.Retake),
		halfway: option("Remix halfway", func(o *desk.BenchOptions) *bool { return &o.RemixHalfway }),
		mean:    option(fmt.Sprintf("Mean of %d random starts", desk.RandomStarts), func(o *desk.BenchOptions) *bool { return &o.Mean }),
	}
	s.b.PlaceHolder = "chosen from the data as it runs"
	named := func(name string, field *kit.Field) fyne.CanvasObject {
		return kit.Row(look.Gap, kit.AtLeast(16, 0, kit.NewText(name, look.BodyText, look.Text)), kit.Grow(field))
	}
	s.bGroup = kit.Column(4, named("b", s.b), keyRow(
		kit.NewKey("Random", nil, func() { d.Randomise(desk.B) }),
		kit.NewKey("Paper's", nil, func() { d.SetPredictor(desk.B, desk.B.Paper()) }),
		kit.NewKey("From the data", nil, d.ChooseB)))
	s.dRow, s.lagsRow = named("d", s.d), named("Lags", s.lags)
	s.demoGroup = kit.Column(look.Gap, s.noise.object, kit.Row(0, s.halfway, kit.Grow(), s.remix), s.mean)
	s.excerptGroup = s.retake
	column := kit.Column(look.Gap, labelled("Method", s.method), s.steps.object, s.bGroup, s.dRow, s.lagsRow, s.ahead.object,
		rule(), s.demoGroup, s.excerptGroup)
	hideHelp(column)
	s.object = sidePlate(container.NewVScroll(kit.Pad(look.Gap+2, 2, column)))
	return s
}

// hideHelp makes room by leaving out the lines of help, which the panel's own pages have.
func hideHelp(o fyne.CanvasObject) {
	switch o := o.(type) {
	case *kit.Paragraph:
		o.Hide()
	case *fyne.Container:
		for _, child := range o.Objects {
			hideHelp(child)
		}
	}
}

func (s *benchSide) show() {
	d, p := s.desk, s.desk.Params()
	controls, _ := d.Controls()
	showMethod(s.method, p.Method)
	s.steps.show(p)
	s.reveal(controls.B, s.bGroup)
	s.reveal(controls.D, s.dRow)
	s.reveal(controls.Lags, s.lagsRow)
	s.b.SetValue(listOf(p.B))
	s.d.SetValue(listOf(p.D))
	s.lags.SetValue(listOf(p.Lags))
	s.showAhead(s.ahead, p)

	demo := d.Setup.Source == settings.Demo
	s.reveal(demo, s.demoGroup)
	s.reveal(!demo, s.excerptGroup)
	s.reveal(d.InDemo(), s.noise.object)
	s.showNoise(s.noise)
	s.remix.SetEnabled(d.InDemo())
	s.halfway.SetOn(d.BenchOptions.RemixHalfway)
	s.mean.SetOn(d.BenchOptions.Mean)
	s.retake.SetLabel(either(d.Setup.Source == settings.Device, "Replay the last 30 s instead", "Replay 30 s from where it plays"))
}

var noiseScale = logScale{1e-4, scene.MaxNoise}

func (v *View) noiseKnob() *knob {
	d := v.desk
	return newKnob("Noise", "Variance of the white noise at each microphone.",
		func(position float64) { d.SetNoise(either(position == 0, 0, noiseScale.value(position))) }, v.typedNumber(d.SetNoise))
}

func (v *View) showNoise(k *knob) {
	noise := v.desk.Noise()
	k.show(noiseScale.position(noise), plain(noise, 6), signalToNoise(noise))
}
