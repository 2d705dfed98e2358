package desk

import (
	"time"

	"unbraid/separator"
	"unbraid/separator/preset"
)

// demoRate is the rate that the experiments' tunings are stated at.
const demoRate = 16000

// Experiment is one of the manual's things to try.
type Experiment struct {
	Title, Outcome string
	Output         int // the one to look at, from 1; 0 is the mean of all

	demo    string
	noise   float64            // 0 is the demo's own
	tunings []separator.Params // the last is the present one, and the others are pinned
	options BenchOptions
}

// Experiments lists the things to try.
func Experiments() []Experiment {
	paper := separator.Paper()
	slow, fast, matrices := paper, paper, separator.Params{Method: separator.DLP, B: paper.B}
	slow.Mu, fast.Mu = paper.Mu/10, paper.Mu*10
	dlp, room := separator.Params{Method: separator.DLP}, separator.Params{Method: separator.Room}
	return []Experiment{
		{
			Title: "μ tenfold, up and down", Outcome: "A larger μ learns sooner, and jitters far more.",
			Output: 1, demo: "paper", tunings: []separator.Params{slow, paper, fast},
		},
		{
			Title: "The paper's mean curve", Outcome: "Over many random starts the jitter averages out.",
			Output: 1, demo: "paper", tunings: []separator.Params{paper}, options: BenchOptions{Mean: true},
		},
		{
			Title: "Cure the later stages", Outcome: "Running matrices take every output as deep as the first.",
			demo: "paper", tunings: []separator.Params{paper, matrices},
		},
		{
			Title: "One predictor or two, in noise", Outcome: "Noise biases one predictor, and two far less.",
			demo: "paper", noise: 0.3, tunings: []separator.Params{{Method: separator.LP}, dlp},
		},
		{
			Title: "A short memory, and a remix", Outcome: "With 500 ms, recovery is quicker and the curve rougher.",
			demo: "voices", tunings: []separator.Params{dlp, withMemory(dlp, 500*time.Millisecond)}, options: BenchOptions{RemixHalfway: true},
		},
		{
			Title: "A short memory in a room", Outcome: "With 1 s, separation is shallower.",
			demo: "room", tunings: []separator.Params{room, withMemory(room, time.Second)},
		},
		{
			Title: "The paper's method in a room", Outcome: "Hardly any separation: it cannot undo delays.",
			demo: "room", tunings: []separator.Params{room, dlp},
		},
	}
}

func withMemory(p separator.Params, memory time.Duration) separator.Params {
	beta := 1 - 1/(memory.Seconds()*demoRate)
	p.BetaE, p.BetaY, p.BetaF = beta, beta, beta
	return p
}

// Try sets an experiment up on the Bench, and plays its demo.
func (d *Desk) Try(e Experiment) {
	d.Setup.UseDemo(e.demo)
	d.forgetSource()
	if delete(d.noise, e.demo); e.noise > 0 {
		d.noise[e.demo] = e.noise
	}
	for i, p := range e.tunings {
		if d.Setup.Tuning = (preset.Preset{Params: p, Rate: demoRate}); i < len(e.tunings)-1 {
			d.Pin()
		}
	}
	d.pinnedFirst, d.BenchOptions, d.Page = true, e.options, BenchPage
	d.Start()
	d.say(Notice{topic: aboutAction, lasting: true, Text: e.Title + ". " + e.Outcome})
}
