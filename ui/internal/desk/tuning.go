package desk

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"unbraid/separator"
	"unbraid/separator/preset"
)

// nominalRate gives μ and β a meaning in seconds before any source has run.
const nominalRate = 16000

// Rate is the sample rate that the tuning is stated at.
func (d *Desk) Rate() int { return cmp.Or(d.Setup.Tuning.Rate, nominalRate) }

// Params is the tuning with the defaults filled in.
func (d *Desk) Params() separator.Params { return d.Setup.Tuning.Params.WithDefaults(d.Rate()) }

// tune changes the parameters, at once if sound is running, and marks the
// change on the index. It refuses, and says why, if the result is not valid.
func (d *Desk) tune(control, value string, edit func(*separator.Params)) bool {
	old := d.Setup.Tuning.Params
	p := old
	edit(&p)
	afresh := p.Method != old.Method || p.Sources != old.Sources || p.Lookahead != old.Lookahead
	p.Freeze = p.Freeze && !afresh
	err := p.Validate()
	if err == nil && d.Running() {
		err = d.run.setParams(p)
	}
	if !d.Report(err) {
		return false
	}
	d.Setup.Tuning = preset.Preset{Params: p, Rate: d.Rate()}
	if d.Separated() {
		d.say(Notice{
			topic: aboutAction, Text: "These outputs were separated offline, so the new tuning does not change them.",
			Action: "Separate again", Do: d.separate,
		})
	} else if d.Running() {
		if d.History.mark(control, control+" = "+value); afresh {
			d.forgetPeople()
		}
	}
	return true
}

// SetMethod changes the method. Each method keeps its own μ, β, predictors and
// lags, since they do not mean the same to another.
func (d *Desk) SetMethod(method separator.Method) {
	d.shelved[d.Params().Method] = d.Setup.Tuning
	d.tune("method", string(method), func(p *separator.Params) {
		next := d.shelved[method].At(d.Rate())
		next.Method, next.Sources, next.Lookahead, next.Denoise = method, p.Sources, p.Lookahead, p.Denoise
		if d.Running() {
			next.Sources = min(next.Sources, mostSources(method, d.run.format.Channels))
		}
		*p = next
	})
	d.forgetFindings()
}

// MostSources is the highest source count that can be asked for.
func (d *Desk) MostSources() int {
	if d.Running() {
		return mostSources(d.Params().Method, d.run.format.Channels)
	}
	return separator.MaxMics
}

// SetSources fixes the number of outputs; 0 estimates it, or takes a demo's own.
func (d *Desk) SetSources(count int) {
	d.tune("sources", fmt.Sprint(count), func(p *separator.Params) { p.Sources = count })
}

// SetPaperRule changes between the paper's step and the default one, whose μ and β have other scales.
func (d *Desk) SetPaperRule(on bool) {
	d.tune("rule", "paper's "+onOff(on), func(p *separator.Params) {
		p.PaperRule, p.Mu, p.BetaE, p.BetaY, p.BetaF = on, 0, 0, 0, 0
	})
}

// SetMu changes the step size; 0 is the default.
func (d *Desk) SetMu(mu float64) bool {
	return d.tune("μ", fmt.Sprint(mu), func(p *separator.Params) { p.Mu = mu })
}

// Defaults is the tuning with μ and β as the method would have them.
func (d *Desk) Defaults() separator.Params {
	p := d.Setup.Tuning.Params
	p.Mu, p.BetaE, p.BetaY, p.BetaF = 0, 0, 0, 0
	return p.WithDefaults(d.Rate())
}

// Beta names a forgetting factor, or all three.
type Beta string

// The forgetting factors.
const (
	AllBetas Beta = "β"
	BetaE    Beta = "βe"
	BetaY    Beta = "βy"
	BetaF    Beta = "βf"
)

func (b Beta) fields(p *separator.Params) []*float64 {
	switch b {
	case BetaE:
		return []*float64{&p.BetaE}
	case BetaY:
		return []*float64{&p.BetaY}
	case BetaF:
		return []*float64{&p.BetaF}
	}
	return []*float64{&p.BetaY, &p.BetaE, &p.BetaF}
}

// Beta is a forgetting factor's value; for all three it is β_y's.
func (d *Desk) Beta(which Beta) float64 {
	p := d.Params()
	return *which.fields(&p)[0]
}

// SetBeta changes a forgetting factor; 0 is the default.
func (d *Desk) SetBeta(which Beta, beta float64) bool {
	return d.tune(string(which), fmt.Sprint(beta), func(p *separator.Params) {
		for _, field := range which.fields(p) {
			*field = beta
		}
	})
}

// SetLags changes the lags of GCCA or CCA; none is the default.
func (d *Desk) SetLags(lags []int) bool {
	return d.tune("lags", fmt.Sprint(lags), func(p *separator.Params) { p.Lags = lags })
}

// SetLookahead changes how far output looks ahead; 0 is the default.
func (d *Desk) SetLookahead(ahead time.Duration) bool {
	return d.tune("look-ahead", ahead.String(), func(p *separator.Params) { p.Lookahead = ahead })
}

// SetDenoise switches the denoiser, for every kind of sound.
func (d *Desk) SetDenoise(on bool) {
	d.Setup.DenoiseRooms = false
	d.tune("denoise", onOff(on), func(p *separator.Params) { p.Denoise = on })
}

// ToggleDenoise changes between the denoised and the plain outputs, and says which.
func (d *Desk) ToggleDenoise() {
	on := !d.Params().Denoise
	if d.SetDenoise(on); d.Separated() {
		return
	} else if on {
		d.Inform("Echo and noise are removed. Press D for the plain output.")
	} else {
		d.Inform("This is the plain output. Press D to remove echo and noise again.")
	}
}

// followDenoise keeps the denoiser on for rooms alone, until the user decides.
func (d *Desk) followDenoise() {
	p := d.Setup.Tuning.Params
	if room := d.Snapshot.Method == separator.Room; d.Setup.DenoiseRooms && p.Denoise != room && !d.Separated() {
		if p.Denoise = room; d.run.setParams(p) == nil {
			d.Setup.Tuning.Params = p
			d.Changed()
		}
	}
}

// Controls are those that are read, by the method that auto has chosen if need be.
func (d *Desk) Controls() (c separator.Controls, by separator.Method) {
	p := d.Params()
	c, by = p.Controls(), p.Method
	if by == separator.Auto && d.Running() && d.Snapshot.Method == separator.GCCA {
		c.Mu, by = false, separator.GCCA
	}
	return c, by
}

// SetFreeze stops or resumes learning.
func (d *Desk) SetFreeze(on bool) {
	d.tune("freeze", onOff(on), func(p *separator.Params) { p.Freeze = on })
}

// Reset forgets all that was learnt.
func (d *Desk) Reset() {
	if d.Running() {
		d.run.session.Reset()
		if !d.Separated() {
			d.forgetPeople()
		}
		d.History.mark("reset", "reset")
	}
}

// LoadPreset takes the tuning from a built-in preset or a file.
func (d *Desk) LoadPreset(nameOrFile string) {
	loaded, err := preset.Load(nameOrFile)
	if !d.Report(err) {
		return
	}
	name := filepath.Base(nameOrFile)
	if !d.tune("preset", name, func(p *separator.Params) { *p = loaded.At(d.Rate()) }) {
		return
	}
	if !d.Running() {
		d.Setup.Tuning = loaded // as it is, until the source's rate is known
	}
	d.Setup.DenoiseRooms = nameOrFile == "default"
	d.forgetFindings()
	if !slices.Contains(preset.Names(), nameOrFile) {
		d.Inform("Loaded the preset " + name)
	}
}

// SavePreset writes the tuning to a file that --preset reads too.
func (d *Desk) SavePreset(path string) {
	tuning := d.Setup.Tuning
	tuning.Params.Freeze = false // a run that started frozen would never learn
	if d.Report(preset.Save(path, tuning)) {
		d.Inform("Saved the preset as " + path)
	}
}
