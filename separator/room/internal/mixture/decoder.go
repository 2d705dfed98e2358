package mixture

import (
	"math"

	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/stft"
)

const (
	// The weights are fitted up to about 5 kHz, in so many steps of EM.
	fittedBands, weightSteps = 160, 3
	// They start from the last frame's, with this share spread over all classes.
	restart = 0.03
	// A class with less than leastWeight is given no cells. One that is expected has expectedWeight or more.
	leastWeight, expectedWeight = 0.004, 0.3
	// The likelihood's exponent is the number of microphones, up to mostExponent: past that the
	// model is surer than it has reason to be. leastRatio to that power is still fast in float32.
	mostExponent, leastRatio = 6, 1e-3

	// mostOdds bounds what one cell can say for a class.
	mostOdds = 20
	// Evidence is a mean over evidenceSeconds, and the leader has had most of it over leaderSeconds.
	evidenceSeconds, leaderSeconds = 0.03, 0.25
	// The leader's echoes look like others now and then. So those lose crosstalk of the
	// leader's evidence, up to mostCrosstalk.
	crosstalk, mostCrosstalk = 0.6, 7.5
)

// Decoder finds who speaks in each frame of a stream, and who has each cell.
type Decoder struct {
	// Evidence is by place: the logarithm of how much likelier the directions in the
	// last few frames are with it than without.
	Evidence [grid.MaxPlaces]float32
	// Expected is the places that are known to speak in the next frame. The caller may set it.
	Expected grid.Set
	Weights  [Classes]float32 // of the last frame; they add up to 1
	Active   grid.Set         // the classes that have cells in it
	// By class and band: the posterior, and xᴴB⁻¹x.
	Posteriors, Forms [][]float32
	Power             []float32 // by band

	mics             int
	level            *levelPrior // or nil
	lately           [grid.MaxPlaces]float32
	kept, leaderKept float32 // of Evidence and lately, per frame
	forms            [][]simd.Real
	powers           []simd.Real
	total, ratio     []float32
	work             []simd.Complex
}

// NewDecoder returns a Decoder for frames a hop apart. With byLevel, cells that are too
// loud for the noise go to the places, however diffuse they are. That suits filtering,
// but a class that learnt from them would come to claim everyone's echo.
func NewDecoder(g grid.Grid, hop int, byLevel bool) *Decoder {
	seconds := float32(hop) / float32(g.Rate)
	d := &Decoder{
		mics: g.Mics, kept: grid.Exp(-seconds / evidenceSeconds), leaderKept: grid.Exp(-seconds / leaderSeconds),
		Posteriors: grid.Rows[float32](Classes, g.Bands()), forms: grid.Rows[simd.Real](Classes, g.Fine()),
		powers: make([]simd.Real, g.Fine()), total: make([]float32, g.Bands()), ratio: make([]float32, g.Bands()), work: make([]simd.Complex, g.Mics),
	}
	for _, row := range d.forms {
		d.Forms = append(d.Forms, simd.Floats(row))
	}
	if byLevel {
		d.level = newLevelPrior(g, seconds)
	}
	return d
}

// Reset starts a new stream.
func (d *Decoder) Reset() {
	d.Evidence, d.lately, d.Weights = [grid.MaxPlaces]float32{}, [grid.MaxPlaces]float32{}, [Classes]float32{}
	if d.level != nil {
		d.level.frames = 0
	}
}

// Decode takes the next frame, which only the allowed classes and the noise may have.
func (d *Decoder) Decode(m *Model, x []simd.Complex, allowed grid.Set) {
	allowed = allowed&m.Present | 1<<Noise
	d.Power = stft.Powers(d.powers, x, d.mics)
	if d.likelihoods(m, x, allowed); d.level != nil {
		simd.Product(d.Posteriors[Noise], d.Posteriors[Noise], d.level.next(d.Power))
	}
	d.fitWeights(allowed)
	for k := range (allowed & d.Expected).All {
		d.Weights[k], d.Active = max(d.Weights[k], expectedWeight), d.Active|1<<k
	}
	d.sum(d.Active)
	for k := range d.Active.All {
		simd.Product(d.Posteriors[k], d.Posteriors[k], d.total)
		simd.Affine(d.Posteriors[k], d.Weights[k], d.Posteriors[k], 0)
	}
	d.weighEvidence()
}

// likelihoods leaves each class's likelihood, against the best, in Posteriors.
func (d *Decoder) likelihoods(m *Model, x []simd.Complex, classes grid.Set) {
	best, size := d.total, simd.Packed(d.mics)
	for k := range classes.All {
		for g := range d.forms[k] {
			simd.Form(&d.forms[k][g], d.work, x[g*d.mics:][:d.mics], m.classes[k].factored[g*size:])
		}
		misfit := d.Posteriors[k]
		simd.Product(misfit, d.Forms[k], simd.Floats(m.classes[k].scale))
		if simd.Affine(misfit, 1, misfit, grid.Tiny); k == classes.First() {
			copy(best, misfit)
		}
		simd.Least(best, best, misfit)
	}
	for k := range classes.All {
		likelihood := d.Posteriors[k]
		simd.Quotient(d.ratio, best, likelihood)
		simd.Affine(d.ratio, 1, d.ratio, leastRatio)
		copy(likelihood, d.ratio)
		for range min(m.InUse.Len(), mostExponent) - 1 {
			simd.Product(likelihood, likelihood, d.ratio)
		}
	}
}

// fitted is the part of some bands that the weights are fitted to.
func fitted(bands []float32) []float32 { return bands[:min(fittedBands, len(bands))] }

func (d *Decoder) fitWeights(classes grid.Set) {
	for k := range d.Weights {
		if d.Weights[k] = (1-restart)*d.Weights[k] + restart/float32(classes.Len()); !classes.Has(k) {
			d.Weights[k] = 0
		}
	}
	for range weightSteps {
		d.sum(classes)
		for k := range classes.All {
			d.Weights[k] *= simd.Dot(fitted(d.total), fitted(d.Posteriors[k])) / float32(len(fitted(d.total)))
		}
	}
	d.Active = 1 << Noise
	for k := range classes.All {
		if d.Weights[k] > leastWeight {
			d.Active |= 1 << k
		} else if k != Noise {
			d.Weights[k] = 0
		}
	}
}

// sum sets total to the inverse of the classes' weighted likelihoods.
func (d *Decoder) sum(classes grid.Set) {
	clear(d.total)
	for k := range classes.All {
		simd.Accumulate(d.total, d.Weights[k], d.Posteriors[k])
	}
	simd.InverseRoot(d.total, d.total, grid.Tiny)
	simd.Product(d.total, d.total, d.total)
}

func (d *Decoder) weighEvidence() {
	const faded = 1e-6
	spatial := d.total // turns posteriors into those of the directions alone
	if simd.Affine(spatial, 0, d.ratio, 1); d.level != nil {
		simd.Quotient(spatial, d.Posteriors[Noise], d.level.prior)
		simd.Blend(spatial, 1, spatial, -1, d.Posteriors[Noise], 1)
	}
	var now [grid.MaxPlaces]float32
	leader := 0
	for k := range now {
		if d.Active.Has(k) {
			simd.Quotient(d.ratio, d.Posteriors[k], spatial)
			now[k] = logRatio(fitted(d.ratio))
		}
		if d.lately[k] = max(d.leaderKept*d.lately[k]+(1-d.leaderKept)*now[k], faded); d.lately[k] > d.lately[leader] {
			leader = k
		}
	}
	for k, evidence := range &now {
		if k != leader {
			evidence = max(evidence-min(crosstalk*d.lately[leader], mostCrosstalk), 0)
		}
		d.Evidence[k] = max(d.kept*d.Evidence[k]+(1-d.kept)*evidence, faded)
	}
}

// logRatio is that of a frame's likelihoods with and without a class. It overwrites the class's posteriors.
func logRatio(posteriors []float32) float32 {
	var sum float32
	for _, p := range posteriors {
		sum += p
	}
	scale := (1 - 1.0/mostOdds) / max(1-sum/float32(len(posteriors)), 1.0/mostOdds)
	simd.Affine(posteriors, -scale, posteriors, scale+1.0/mostOdds)
	lanes := posteriors[:simd.Lanes]
	for rest := posteriors[simd.Lanes:]; len(rest) > 0; rest = rest[simd.Lanes:] {
		simd.Product(lanes, lanes, rest)
	}
	product := 1.0
	for _, v := range lanes {
		product *= float64(v)
	}
	return max(-float32(math.Log(product)), 0)
}
