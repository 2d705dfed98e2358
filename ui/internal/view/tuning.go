package view

import (
	"fmt"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"unbraid/separator"
	"unbraid/separator/preset"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/settings"
)

// methodWords gives each method a name for the list and a line of help.
var methodWords = map[separator.Method][2]string{
	separator.Auto:   {"auto: picks for you", "Takes room if the sound has delays, else gcca."},
	separator.DLP:    {"dlp: dual linear predictor", "The paper's method. Blind to noise; not for rooms."},
	separator.Direct: {"direct: adaptive GCCA", "The paper's direct rule. Not for rooms."},
	separator.LP:     {"lp: single linear predictor", "A baseline that noise biases. Not for rooms."},
	separator.GCCA:   {"gcca: generalised CCA", "The best for mixtures without delays. Blind to noise."},
	separator.CCA:    {"cca: classical CCA", "A baseline that noise biases. Not for rooms."},
	separator.Room:   {"room: filter per frequency", "For spaced microphones, with delays and echoes."},
}

const denoiseLabel = "Remove echo and noise"

var aheadScale = logScale{4, 256} // ms

// tuning is the page of the method and its settings.
type tuning struct {
	*View
	object          fyne.CanvasObject
	method, sources *kit.Picker
	sourcesHelp     *kit.Paragraph
	methodHelp      *kit.Paragraph
	steps           *steps
	lags            *kit.Field
	lagsGroup       fyne.CanvasObject
	ahead           *knob
	denoise, freeze *kit.Switch
	reset           *kit.Key
}

func newTuning(v *View) *tuning {
	d := v.desk
	t := &tuning{
		View: v, steps: newSteps(v), methodHelp: kit.NewHelp(""), sourcesHelp: kit.NewHelp(""),
		method: v.methodPicker(), ahead: v.aheadKnob(),
		sources: kit.NewPicker("", d.SetSources),
		lags:    kit.NewField(typed(v, preset.ParseLags, d.SetLags)),
		denoise: kit.NewSwitch(denoiseLabel, d.SetDenoise),
		freeze:  kit.NewSwitch("Freeze", d.SetFreeze),
		reset:   kit.NewKey("Reset", theme.MediaReplayIcon(), d.Reset),
	}
	t.lagsGroup = helped(kit.Column(2, kit.NewText("Lags", look.BodyText, look.Text), t.lags), "In samples. With gcca, two give the paper's form.")
	t.object = kit.Column(controlGap,
		kit.Column(2, labelled("Method", t.method), t.methodHelp),
		kit.Column(2, labelled("Sources", t.sources), t.sourcesHelp),
		t.steps.object, t.lagsGroup, t.ahead.object,
		helped(t.denoise, "Press D to compare with the plain output."),
		kit.Column(0, kit.Row(0, t.freeze, kit.Grow(), t.reset), kit.NewHelp("Freeze keeps the filters; Reset forgets them.")),
		rule(), t.presets(),
	)
	return t
}

func (t *tuning) presets() fyne.CanvasObject {
	d := t.desk
	return kit.Column(4, kit.NewHeading("Presets"), keyRow(
		kit.NewKey("Default", nil, func() { d.LoadPreset("default") }),
		kit.NewKey("Paper", nil, func() { d.LoadPreset("paper") }),
		kit.NewKey("Load…", nil, t.loadPreset),
		kit.NewKey("Save…", nil, t.savePreset),
	))
}

func (v *View) methodPicker() *kit.Picker {
	return kit.NewPicker("", func(i int) { v.desk.SetMethod(separator.Methods()[i]) })
}

func showMethod(picker *kit.Picker, chosen separator.Method) {
	var methods []string
	for _, m := range separator.Methods() {
		methods = append(methods, methodWords[m][0])
	}
	picker.SetChoices(methods, methodWords[chosen][0])
}

func (v *View) aheadKnob() *knob {
	d := v.desk
	k := newKnob("Look-ahead", "More delay buys quality. A change restarts learning.",
		func(float64) { d.Changed() }, typed(v, parseLookahead, d.SetLookahead))
	k.slider.OnRelease = func(position float64) { d.SetLookahead(aheadAt(position)) }
	return k
}

func (v *View) showAhead(k *knob, p separator.Params) {
	v.reveal(p.Controls().Lookahead, k.object)
	if position, held := k.slider.Held(); held {
		p.Lookahead = aheadAt(position)
	}
	k.show(aheadScale.position(p.Lookahead.Seconds()*1000), milliseconds(p.Lookahead), "")
}

func aheadAt(position float64) time.Duration {
	return time.Duration(aheadScale.value(position)+0.5) * time.Millisecond
}

// parseLookahead reads a time; a bare number is in the field's own unit.
func parseLookahead(text string) (time.Duration, error) {
	if _, err := preset.ParseNumber(text); err == nil {
		text += "ms"
	}
	return preset.ParseDuration(text)
}

func (t *tuning) show() {
	d, p := t.desk, t.desk.Params()
	showMethod(t.method, p.Method)
	t.explain(t.methodHelp, whyMethod(&d.Snapshot), methodWords[p.Method][1])
	t.explain(t.sourcesHelp, whySources(&d.Snapshot), "How many talkers or instruments there are.")
	counts := []string{either(d.Setup.Source == settings.Demo && !d.Demo().Delays, "As in the demo", "Estimate")}
	for n := range d.MostSources() {
		counts = append(counts, fmt.Sprint(n+1))
	}
	t.sources.SetChoices(counts, either(p.Sources == 0, counts[0], fmt.Sprint(p.Sources)))

	t.steps.show(p)
	t.reveal(p.Controls().Lags, t.lagsGroup)
	t.lags.SetValue(listOf(p.Lags))
	t.showAhead(t.ahead, p)
	t.denoise.SetOn(p.Denoise)
	t.freeze.SetOn(p.Freeze && d.Running())
	t.freeze.SetEnabled(d.Running())
	t.reset.SetEnabled(d.Running())
}

// explain shows the reason for what the run has chosen, or else the control's help.
func (t *tuning) explain(line *kit.Paragraph, reason, help string) {
	text := either(t.desk.Running() && reason != "", reason, help)
	t.misplaced = t.misplaced || text != line.String()
	line.SetText(text)
}
