package paper

import (
	"cmp"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/dlp"
	"unbraid/separator/gcca"
	"unbraid/separator/metric"
	"unbraid/separator/pipeline/sweep"
)

const (
	mics, sources = 3, 3
	// points is the length of a learning curve, its start aside, and latePoints
	// that of the end on which a run is judged.
	points, latePoints = 250, 50
)

// experiment is the paper's: one source is extracted, from a random start.
type experiment struct {
	params  separator.Params
	start   func(separator.Shape, separator.Params) (separator.Separator, error)
	seed    uint64
	samples int
	noise   float64
}

func newExperiment(method separator.Method, seed uint64, samples int, noise float64) *experiment {
	e := &experiment{params: separator.Params{Method: method, PaperRule: true}, start: dlp.New, seed: seed, noise: noise}
	usual := 10000
	if method == separator.GCCA || method == separator.CCA {
		// These have no one-sample rule, and start by gathering statistics.
		e.params.PaperRule, e.start, usual = false, gcca.New, 32000
	}
	e.samples = cmp.Or(samples, usual) / points * points
	return e
}

// outcome is that of one run.
type outcome struct {
	curve  []float64 // the index in dB
	source int       // the one extracted
}

// repeat makes the report's runs and fills in their results.
func (e *experiment) repeat(r *report) error {
	outcomes := make([]outcome, r.Runs)
	if err := sweep.InParallel(0, r.Runs, func(n int) (err error) {
		outcomes[n], err = e.run(n)
		return err
	}); err != nil {
		return err
	}
	r.meanRun = make([]float64, points+1)
	for _, o := range outcomes {
		floats.AddScaled(r.meanRun, 1/float64(r.Runs), o.curve)
		if o.source == 0 {
			r.FirstSource++
		}
	}
	r.FinalIndex = stat.Mean(r.meanRun[len(r.meanRun)-latePoints:], nil)
	first, _ := e.draw(0)
	r.sources, r.oneRun, r.step = first.Sources, outcomes[0].curve, e.samples/points
	return nil
}

// draw returns run n's mixture, and the generator of its other random choices.
func (e *experiment) draw(n int) (*scene.Mixture, *rand.Rand) {
	random := rand.New(rand.NewPCG(e.seed, uint64(n)))
	return scene.Paper(random.Uint64(), e.samples, e.noise), random
}

// run makes run n, from a random unit w.
func (e *experiment) run(n int) (outcome, error) {
	mix, random := e.draw(n)
	s, err := e.start(separator.Shape{Rate: mix.Format.Rate, Mics: mics, Sources: 1}, e.params)
	if err != nil {
		return outcome{}, err
	}
	defer s.Close()
	rotation := sweep.RandomRotation(random, mics)
	rotation.Turn(mix.Samples)
	var mixing mat.Dense
	mixing.Mul(rotation, paperMatrix())

	var (
		o      outcome
		filter separator.Filter
		shares [sources]float64
		step   = e.samples / points
		out    = make([]float32, step)
	)
	for point := 0; point <= points; point++ {
		if point > 0 {
			s.Process(out, mix.Samples[(point-1)*step*mics:point*step*mics])
		}
		s.Filter(&filter)
		var g mat.VecDense
		g.MulVec(mixing.T(), mat.NewVecDense(mics, widen(filter.Coefs)))
		o.curve = append(o.curve, metric.Index(g.RawVector().Data))
		for l := 0; l < sources && point > points-latePoints; l++ {
			shares[l] += g.AtVec(l) * g.AtVec(l) / mat.Dot(&g, &g)
		}
	}
	o.source = floats.MaxIdx(shares[:])
	return o, nil
}

func paperMatrix() *mat.Dense {
	a := mat.NewDense(mics, sources, nil)
	for m, row := range scene.PaperMatrix() {
		a.SetRow(m, row[:])
	}
	return a
}
