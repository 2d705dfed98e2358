package contract

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"unbraid/audio/scene"
	"unbraid/separator"
)

// Extremes are the ends of every control's range.
func Extremes() []separator.Params {
	long, wide := make([]float64, separator.MaxPredictor), make([]int, separator.MaxLags)
	for i := range long {
		long[i] = separator.MaxCoefficient * math.Cos(float64(i*i))
	}
	for i := range wide {
		wide[i] = separator.MaxLag - i
	}
	const tiny, nearlyOne = 1e-300, 1 - 1e-15
	var all []separator.Params
	for _, p := range []separator.Params{
		{Mu: separator.MaxMu, BetaE: tiny, BetaY: tiny, BetaF: tiny},
		{Mu: tiny, BetaE: nearlyOne, BetaY: tiny, BetaF: nearlyOne, Lags: []int{2, 1}},
		{Mu: separator.MaxMu, BetaE: tiny, BetaY: nearlyOne, BetaF: 0.5, D: []float64{-1}},
		{B: []float64{0}, D: []float64{0}, Lags: []int{separator.MaxLag, 1}},
		{B: long, D: long, Lags: wide},
	} {
		all = append(all, p)
		if p.PaperRule = true; p.Lags == nil || p.B != nil {
			all = append(all, p)
		}
	}
	return all
}

// Offline is the signature of a method's whole-recording form.
type Offline func(separator.Shape, separator.Params, separator.MicSet, separator.Recording, separator.Emit) (separator.Status, error)

// Run returns the output for the mixture.
func (o Offline) Run(t testing.TB, mix *scene.Mixture, p separator.Params) []float32 {
	t.Helper()
	var out []float32
	shape := ShapeOf(mix)
	_, err := o(shape, p, separator.AllMics(shape.Mics), mix.Reader(), func(frames []float32) error {
		out = append(out, frames...)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	if len(out) != mix.Frames()*shape.Sources {
		t.Fatalf("%d samples came out for %d frames", len(out), mix.Frames())
	}
	return out
}

// Filter recovers the one-tap filter that the method applied to a noisy mixture.
func (o Offline) Filter(t testing.TB, mix *scene.Mixture, p separator.Params) *separator.Filter {
	t.Helper()
	const frames = 4000
	shape := ShapeOf(mix)
	var weights mat.Dense
	if err := weights.Solve(table(mix.Samples, frames, shape.Mics), table(o.Run(t, mix, p), frames, shape.Sources)); err != nil {
		t.Fatal(err)
	}
	filter := new(separator.Filter)
	filter.Resize(shape.Mics, shape.Sources, 1, 0)
	for i := range filter.Coefs {
		filter.Coefs[i] = float32(weights.At(i%shape.Mics, i/shape.Mics))
	}
	return filter
}

// table has one row for each of the first frames.
func table(samples []float32, frames, channels int) *mat.Dense {
	values := make([]float64, frames*channels)
	for i := range values {
		values[i] = float64(samples[i])
	}
	return mat.NewDense(frames, channels, values)
}

// Lagged is the mixture's symmetrised covariance at a lag, by its definition.
func Lagged(mix *scene.Mixture, lag int) *mat.Dense {
	frames, mics := mix.Frames(), mix.Format.Channels
	x := table(mix.Samples, frames, mics)
	var product, sum mat.Dense
	product.Mul(x.Slice(lag, frames, 0, mics).T(), x.Slice(0, frames-lag, 0, mics))
	sum.Add(&product, product.T())
	sum.Scale(0.5/float64(frames), &sum)
	return &sum
}

// CheckEigenvectors checks that the outputs' weights are the eigenvectors of
// den⁻¹·num, by rising eigenvalue. It uses the general, unsymmetric solver,
// which no method does.
func CheckEigenvectors(t testing.TB, filter *separator.Filter, num, den mat.Matrix, tolerance float64) {
	t.Helper()
	var (
		ratio   mat.Dense
		eigen   mat.Eigen
		vectors mat.CDense
	)
	if err := ratio.Solve(den, num); err != nil || !eigen.Factorize(&ratio, mat.EigenRight) {
		t.Fatal("the reference eigenproblem has no solution")
	}
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	for column, value := range values {
		output := 0
		for _, other := range values {
			if real(other) < real(value) {
				output++
			}
		}
		var product, square float64 // the eigenvector has unit length
		for m := range filter.Mics {
			w := float64(filter.Path(output, m)[0])
			product, square = product+w*real(vectors.At(m, column)), square+w*w
		}
		if angle := math.Acos(min(1, math.Abs(product)/math.Sqrt(square))); !(angle <= tolerance) {
			t.Errorf("output %d is %.2g radians from the eigenvector of %.4f", output, angle, real(value))
		}
	}
}

// Follow streams the mixture and returns the filter after each second.
func (c Constructor) Follow(t testing.TB, mix *scene.Mixture, p separator.Params) (separator.Separator, []*separator.Filter) {
	t.Helper()
	shape := ShapeOf(mix)
	s, err := c(shape, p)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	var filters []*separator.Filter
	for second := range slices.Chunk(mix.Samples, shape.Rate*shape.Mics) {
		Process(s, shape, second)
		filters = append(filters, FilterOf(s))
	}
	return s, filters
}

// Index streams the mixture and returns WorstIndex at its end.
func (c Constructor) Index(t testing.TB, mix *scene.Mixture, p separator.Params) float64 {
	t.Helper()
	s, _ := c.Follow(t, mix, p)
	return WorstIndex(mix, FilterOf(s))
}

// Status streams the mixture and returns the status at its end.
func (c Constructor) Status(t testing.TB, mix *scene.Mixture, p separator.Params) *separator.Status {
	t.Helper()
	s, _ := c.Follow(t, mix, p)
	status := new(separator.Status)
	s.Status(status)
	return status
}

// CheckSteady checks that under all the filters each output carries the same
// source with the same sign, within 3 dB of its level at its best microphone,
// and has at most this index.
func CheckSteady(t testing.TB, mix *scene.Mixture, filters []*separator.Filter, index float64) {
	t.Helper()
	for o, first := range Readings(mix, filters[0]) {
		sign := math.Copysign(1, level(mix, filters[0], o, first.Source))
		for n, filter := range filters {
			if got := sign * level(mix, filter, o, first.Source); got < 1/math.Sqrt2 || got > math.Sqrt2 {
				t.Errorf("filter %d passes source %d to output %d at %.2f of its level", n, first.Source, o, got)
			}
		}
	}
	for n, filter := range filters {
		if got := WorstIndex(mix, filter); got > index {
			t.Errorf("filter %d has an index of %.1f dB, want %.1f or less", n, got, index)
		}
	}
}

// level is a source's gain to an output over that to its best microphone.
func level(mix *scene.Mixture, filter *separator.Filter, output, source int) float64 {
	gain, best := 0.0, 0.0
	for m, response := range mix.Mixing[source] {
		gain += float64(filter.Path(output, m)[0] * response[0])
		best = max(best, math.Abs(float64(response[0])))
	}
	return gain / best
}
