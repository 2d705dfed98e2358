package metric

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"unbraid/separator/internal/hermitian"
)

// flatLeakage is the power of each source in each output, for outputs that are
// mixtures without delays. It separates them further, until no cell shows any
// correlation but that of white noise, and reports the mixing that it undid.
// It has no row for an output that holds no source. It changes the cells.
func (c cells) flatLeakage() [][]float64 {
	mixing := c.diagonalise()
	powers, sources, own := make([][]float64, c.n), c.sources(), make([]float64, c.n)
	for k := range own {
		var slots int
		if own[k], slots = c.level(k); slots < fewestSlots {
			sources = slices.DeleteFunc(sources, func(j int) bool { return j == k })
		}
	}
	sources = c.distinct(sources)
	for k := range powers {
		all := make([]float64, c.n)
		for j := range all {
			all[j] = mixing.At(k, j) * mixing.At(k, j) * own[j]
		}
		held := slices.Index(all, slices.Max(all))
		if !slices.Contains(sources, held) {
			continue
		}
		for _, j := range sources {
			if j != held {
				all[j] += all[held] * c.unexplained(held, j) * own[j] / own[held]
			}
			powers[k] = append(powers[k], min(all[j], all[held]))
		}
	}
	return powers
}

// distinct drops the sources whose power follows another's in every cell. Any
// rotation of such a pair looks as well separated as the true one.
func (c cells) distinct(sources []int) []int {
	kept := slices.DeleteFunc(slices.Clone(sources), func(k int) bool {
		return slices.ContainsFunc(sources, func(j int) bool {
			return j != k && c.contrast(func(i int) float64 { return c.power(i, k) / c.power(i, j) }) < leastContrast
		})
	})
	if len(kept) < 2 {
		return nil
	}
	return kept
}

// diagonalise unmixes the cells by Gauss-Newton steps, as in U-WEDGE (Tichavský
// and Yeredor, 2009), and returns the mixing from the new signals to the old.
func (c cells) diagonalise() *mat.Dense {
	const steps, settled = 8, 0.03
	mixing := identity(c.n)
	for range steps {
		step, size := c.step()
		var inverse mat.Dense
		if inverse.Inverse(step) != nil {
			break
		}
		c.transform(inverse.RawMatrix().Data)
		mixing.Mul(mixing, step)
		if size < settled {
			break
		}
	}
	return mixing
}

// step is the mixing left in the cells, to first order, and its size.
func (c cells) step() (step *mat.Dense, size float64) {
	step = mat.NewDense(c.n, c.n, nil)
	for k := range c.n {
		for j := range k {
			toK, toJ, _ := c.pairMixing(k, j)
			step.Set(k, j, toK)
			step.Set(j, k, toJ)
		}
	}
	// A step with a dominant diagonal can always be inverted.
	const longest = 0.7
	size = step.Norm(math.Inf(1))
	step.Scale(min(1, longest/size), step)
	step.Add(step, identity(c.n))
	return step, size
}

func identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for k := range n {
		m.Set(k, k, 1)
	}
	return m
}

// pairMixing fits the covariance of two signals in every cell as
// toK·power(j) + toJ·power(k) + noise, each cell weighted by its precision.
func (c cells) pairMixing(k, j int) (toK, toJ, noise float64) {
	var jj, kk, kj, j1, k1, ones, cj, ck, c1 float64
	for i := range c.len() {
		pj, pk, covariance := c.power(i, j), c.power(i, k), real(c.at(i, k, j))
		wj, wk := 1/pk, 1/pj // the weight times each power
		w := wj * wk
		jj, kk, kj = jj+wj*pj, kk+wk*pk, kj+1
		j1, k1, ones = j1+wj, k1+wk, ones+w
		cj, ck, c1 = cj+wj*covariance, ck+wk*covariance, c1+w*covariance
	}
	// Eliminate the noise term, then solve for the other two.
	jj, kk, kj = jj-j1*j1/ones, kk-k1*k1/ones, kj-j1*k1/ones
	cj, ck = cj-j1*c1/ones, ck-k1*c1/ones
	det := jj*kk*(1+1e-9) - kj*kj + tiny
	toK, toJ = (kk*cj-kj*ck)/det, (jj*ck-kj*cj)/det
	return toK, toJ, (c1 - toK*j1 - toJ*k1) / ones
}

// transform replaces each cell C by BCBᵀ.
func (c cells) transform(b []float64) {
	n := c.n
	half := make([]complex128, n*n)
	timesTranspose := func(dst, src []complex128) { // dst = B·srcᵀ
		for i := range dst {
			var sum complex128
			for m, v := range src[i%n*n:][:n] {
				sum += hermitian.Scale(v, b[i/n*n+m])
			}
			dst[i] = sum
		}
	}
	for cell := range slices.Chunk(c.all, n*n) {
		timesTranspose(half, cell)
		timesTranspose(cell, half)
	}
}

// unexplained is the power gain from signal j to k that no single real gain
// accounts for: that of a source too many, or of a filter. It is the part of
// their correlation that lasts from one slot to the next, if beyond chance.
func (c cells) unexplained(k, j int) float64 {
	const doubt = 4 // standard errors
	_, _, noise := c.pairMixing(k, j)
	gain := func(i int) complex128 { return hermitian.Scale(c.at(i, k, j)-complex(noise, 0), 1/c.power(i, j)) }
	weight := func(i int) float64 {
		dominance := c.power(i, j) / (c.power(i, j) + c.power(i, k))
		return math.Sqrt(c.power(i, j)) * dominance * dominance
	}
	var sum, variance, weights float64
	for i := bandCount; i < c.len(); i++ {
		w := min(weight(i), weight(i-bandCount))
		lasting := w * real(gain(i)*cmplx.Conj(gain(i-bandCount)))
		sum, variance, weights = sum+lasting, variance+lasting*lasting, weights+w
	}
	if sum < doubt*math.Sqrt(variance) {
		return 0
	}
	return sum / weights
}
