package metric

import (
	"math"
	"math/cmplx"

	"unbraid/separator/internal/hermitian"
)

// windowFit explains outputs by references over some frames.
type windowFit struct {
	gains                      [][]float64 // of power, by output, then reference
	outputEnergy, sourceEnergy []float64
}

// regression is the least-squares fit of outputs y to references s.
type regression struct {
	outputs, references int
	ss, ys              []complex128 // sums of products
	gains               []complex128 // by output, then reference
	weights             []float64    // each reference's energy that no other shares
}

func newRegression(outputs, references int) *regression {
	return &regression{
		outputs: outputs, references: references,
		ss: make([]complex128, references*references), ys: make([]complex128, outputs*references),
		gains: make([]complex128, outputs*references), weights: make([]float64, references),
	}
}

func (r *regression) add(o observation, bin int) {
	s := o.s[bin*r.references:][:r.references]
	hermitian.AddOuter(r.ss, s, s)
	hermitian.AddOuter(r.ys, o.y[bin*r.outputs:][:r.outputs], s)
}

// keepReal makes the next solve give real gains.
func (r *regression) keepReal() {
	for _, sums := range [][]complex128{r.ss, r.ys} {
		for i, z := range sums {
			sums[i] = complex(real(z), 0)
		}
	}
}

// solve sets gains and weights, and clears the sums.
func (r *regression) solve() {
	n := r.references
	hermitian.Load(r.ss, n, 1e-9, tiny)
	hermitian.Invert(r.ss, n, nil)
	for l := range n {
		r.weights[l] = 1 / real(r.ss[l*n+l])
		for k := range r.outputs {
			var gain complex128
			for j, product := range r.ys[k*n:][:n] {
				gain += product * r.ss[j*n+l]
			}
			r.gains[k*n+l] = gain
		}
	}
	clear(r.ss)
	clear(r.ys)
}

// fitWindow first fits one real gain per path, which is precise and is all
// there is without delays. To that it adds what a gain per frequency explains
// beyond chance.
func fitWindow(window []observation, outputs, references int) windowFit {
	f := windowFit{matrix(outputs, references), make([]float64, outputs), make([]float64, references)}
	flat := newRegression(outputs, references)
	for _, o := range window {
		for bin := range len(o.s) / references {
			flat.add(o, bin)
		}
		for i, y := range o.y {
			f.outputEnergy[i%outputs] += hermitian.Power(y)
		}
	}
	flat.keepReal()
	for l := range f.sourceEnergy {
		f.sourceEnergy[l] = real(flat.ss[l*references+l])
	}
	flat.solve()
	for i, excess := range filteredExcess(window, flat) {
		f.gains[i/references][i%references] = hermitian.Power(flat.gains[i]) + excess
	}
	return f
}

// filteredExcess is the mean square by which each path's gain per frequency
// departs from its flat gain. A plain square would count the fit's own error.
// The product of two fits, to alternate frames, has errors that cancel, and
// their spread says how much of the sum to doubt.
func filteredExcess(window []observation, flat *regression) []float64 {
	n := flat.references
	excess, variance, weights := make([]float64, len(flat.gains)), make([]float64, len(flat.gains)), make([]float64, n)
	if len(window) < 2*n {
		return excess
	}
	halves := [2]*regression{newRegression(flat.outputs, n), newRegression(flat.outputs, n)}
	for bin := range len(window[0].s) / n {
		for i, o := range window {
			halves[i%2].add(o, bin)
		}
		halves[0].solve()
		halves[1].solve()
		for l := range n {
			weight := 1 / (1/halves[0].weights[l] + 1/halves[1].weights[l])
			weights[l] += weight
			for i := l; i < len(excess); i += n {
				product := (halves[0].gains[i] - flat.gains[i]) * cmplx.Conj(halves[1].gains[i]-flat.gains[i])
				excess[i] += weight * real(product)
				// Only error gives the product an imaginary part, and as much
				// of it as real. The window ties each bin to a neighbour.
				variance[i] += 2 * weight * imag(product) * weight * imag(product)
			}
		}
	}
	for k := range flat.outputs {
		judgeExcess(excess[k*n:][:n], variance[k*n:][:n], weights)
	}
	return excess
}

// judgeExcess turns one output's sums into means. If none is beyond chance, the
// output is taken to be unfiltered. Otherwise all its paths are filtered, and
// none is taken to be fainter than can be resolved.
func judgeExcess(sums, variances, weights []float64) {
	const doubt = 4 // standard errors
	filtered := false
	for l, sum := range sums {
		filtered = filtered || sum > doubt*math.Sqrt(variances[l])
	}
	for l, sum := range sums {
		sums[l] = 0
		if filtered {
			sums[l] = max(sum, math.Sqrt(variances[l])) / weights[l]
		}
	}
}
