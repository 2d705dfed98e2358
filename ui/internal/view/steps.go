package view

import (
	"math"

	"fyne.io/fyne/v2"

	"unbraid/separator"
	"unbraid/separator/preset"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
)

// steps is the controls for how fast a method learns and forgets.
type steps struct {
	*View
	object                *fyne.Container
	paper, link           *kit.Switch
	paperGroup, linkGroup fyne.CanvasObject
	mu                    *knob
	betas                 map[desk.Beta]*knob
	wantUnlinked          bool
}

func newSteps(v *View) *steps {
	d := v.desk
	s := &steps{View: v, paper: kit.NewSwitch("The paper's exact rule", d.SetPaperRule), betas: map[desk.Beta]*knob{}}
	s.paperGroup = helped(s.paper, "Suits the paper's noises; poor on speech.")
	s.mu = newKnob("μ  step size", "Larger learns faster; smaller settles deeper.",
		func(position float64) { d.SetMu(either(s.mu.slider.OnMark(), 0, s.muScale().value(position))) }, typed(v, v.atRate(preset.ParseMu), d.SetMu))
	s.link = kit.NewSwitch("Link the forgetting factors", func(linked bool) {
		s.wantUnlinked = !linked
		if linked {
			d.SetBeta(desk.AllBetas, d.Beta(desk.BetaY))
		}
		d.Changed()
	})
	s.linkGroup = helped(s.link, "Unlink them to set each power's memory on its own.")
	s.object = kit.Column(controlGap, s.paperGroup, s.mu.object, s.linkGroup)
	s.addBeta(desk.AllBetas, "β  forgetting", "A longer memory is steadier, but slow after a move.")
	s.addBeta(desk.BetaE, "βe", "Memory for the power of b's prediction error.")
	s.addBeta(desk.BetaY, "βy", "Memory for the power of the output.")
	s.addBeta(desk.BetaF, "βf", "Memory for the power of d's prediction error.")
	return s
}

func (s *steps) addBeta(which desk.Beta, name, help string) {
	set := func(beta float64) bool { return s.desk.SetBeta(which, beta) }
	slide := func(position float64) {
		set(either(s.betas[which].slider.OnMark(), 0, 1-s.leakScale().value(position)))
	}
	s.betas[which] = newKnob(name, help, slide, typed(s.View, s.atRate(preset.ParseBeta), set))
	s.object.Add(s.betas[which].object)
}

// atRate lets a time be typed, which counts in samples of the sound in use.
func (v *View) atRate(parse func(string, int) (float64, error)) func(string) (float64, error) {
	return func(text string) (float64, error) { return parse(text, v.desk.Rate()) }
}

func (s *steps) muScale() logScale {
	c := s.desk.Params().Controls()
	return logScale{c.MinMu, c.MaxMu}
}

// leakScale is for 1-β, so that the slider is even in the logarithm of the memory.
func (s *steps) leakScale() logScale {
	c := s.desk.Params().Controls()
	return logScale{1 - c.MinBeta, 1 - c.MaxBeta}
}

func (s *steps) show(p separator.Params) {
	c, method := s.desk.Controls()
	defaults := s.desk.Defaults()
	s.reveal(c.PaperRule, s.paperGroup)
	s.paper.SetOn(p.PaperRule)
	if s.mu.enable(c.Mu, method) {
		s.mu.slider.SetMark(s.muScale().position(defaults.Mu))
		s.mu.show(s.muScale().position(p.Mu), plain(p.Mu, 5), either(p.Mu == defaults.Mu, "default", "default "+plain(defaults.Mu, 2)))
	}

	several := c.BetaE || c.BetaF
	apart := several && (s.wantUnlinked || c.BetaE && p.BetaE != p.BetaY || c.BetaF && p.BetaF != p.BetaY)
	s.reveal(several, s.linkGroup)
	s.link.SetOn(!apart)
	for which, applies := range map[desk.Beta]bool{
		desk.AllBetas: !apart, desk.BetaE: apart && c.BetaE, desk.BetaY: apart, desk.BetaF: apart && c.BetaF,
	} {
		beta := s.desk.Beta(which)
		s.reveal(applies, s.betas[which].object)
		if k := s.betas[which]; k.enable(c.BetaY, method) {
			k.slider.SetMark(s.leakScale().position(1 - defaults.BetaY))
			k.show(s.leakScale().position(1-beta), betaText(beta), either(beta == defaults.BetaY, "default, ", "memory ")+memory(beta, s.desk.Rate()))
		}
	}
}

// betaText shows three digits after the leading nines.
func betaText(beta float64) string { return plain(beta, 3+min(int(-math.Log10(1-beta)), 12)) }

func memory(beta float64, rate int) string { return timeText(1/((1-beta)*float64(rate)), 3) }
