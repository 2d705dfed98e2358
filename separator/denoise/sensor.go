package denoise

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/hermitian"
)

// sensorNoise finds white microphone noise under sources that never pause.
//
// Where the outputs are y = Wx, such noise has the covariance σ²WWᵀ in them.
// Separated sources are uncorrelated, so what correlation is left between the
// outputs gives σ², and with it the noise in each.
type sensorNoise struct {
	mics, width  int // of the frames
	outputs      int // that are looked at
	stride, skip int // only every stride-th frame is looked at

	xx, yx  []complex128 // running sums of products, real
	yy      float64
	x, y    []complex128
	inverse []complex128 // of xx
	w       []complex128

	// covariance is σ²WWᵀ, in the units of band.noise.
	covariance []complex128
}

func newSensorNoise(shape separator.Shape) *sensorNoise {
	const framesPerSecond = 1000
	m, n := shape.Mics, shape.Sources
	return &sensorNoise{
		mics: m, width: n, stride: shape.Rate / framesPerSecond,
		xx: make([]complex128, m*m), inverse: make([]complex128, m*m),
		yx: make([]complex128, n*m), w: make([]complex128, n*m),
		x: make([]complex128, m), y: make([]complex128, n),
		covariance: make([]complex128, n*n),
	}
}

// reset forgets all, and leaves so many outputs.
func (s *sensorNoise) reset(n int) {
	s.outputs, s.y, s.yx, s.w, s.covariance = n, s.y[:n], s.yx[:n*s.mics], s.w[:n*s.mics], s.covariance[:n*n]
	s.yy = 0
	clear(s.xx)
	clear(s.yx)
	clear(s.covariance)
}

func (s *sensorNoise) addOutput() { s.reset(s.outputs + 1) }

func (s *sensorNoise) forget(keep float64) {
	s.yy *= keep
	for _, sums := range [][]complex128{s.xx, s.yx} {
		for i, v := range sums {
			sums[i] = hermitian.Scale(v, keep)
		}
	}
}

// observe takes aligned interleaved frames, and the outputs to look at.
func (s *sensorNoise) observe(outputs, mics []float32, listed []int) {
	frames := len(outputs) / s.width
	for ; s.skip < frames; s.skip += s.stride {
		for m := range s.x {
			s.x[m] = complex(float64(mics[s.skip*s.mics+m]), 0)
		}
		for k, output := range listed {
			s.y[k] = complex(float64(outputs[s.skip*s.width+output]), 0)
			s.yy += hermitian.Power(s.y[k])
		}
		hermitian.AddOuter(s.xx, s.x, s.x)
		hermitian.AddOuter(s.yx, s.y, s.x)
	}
	s.skip -= frames
}

// learn brings covariance up to date.
func (s *sensorNoise) learn(bands []band, elapsed float64) {
	const memory = 1.0 // s
	variance := 0.0
	if s.findUnmixing() {
		variance = s.fitVariance(bands)
	}
	for i, v := range s.covariance {
		s.covariance[i] = hermitian.Scale(v, variance)
	}
	s.forget(1 - elapsed/memory)
}

// findUnmixing regresses the outputs on the microphones and sets covariance to
// WWᵀ. It reports whether that explains them; a filter with delays it does not.
func (s *sensorNoise) findUnmixing() bool {
	copy(s.inverse, s.xx)
	hermitian.Load(s.inverse, s.mics, 1e-8, tiny)
	hermitian.Invert(s.inverse, s.mics, nil)
	for i := range s.w {
		s.w[i] = hermitian.Dot(s.yx[i/s.mics*s.mics:][:s.mics], s.inverse[i%s.mics*s.mics:])
	}
	for i := range s.covariance {
		s.covariance[i] = hermitian.Dot(s.w[i/s.outputs*s.mics:][:s.mics], s.w[i%s.outputs*s.mics:])
	}
	return real(hermitian.Dot(s.w, s.yx)) > 0.8*s.yy
}

// fitVariance is σ² by least squares on the correlations between outputs. Each
// is weighted by its precision, and a doubtful result is shrunk towards zero.
func (s *sensorNoise) fitVariance(bands []band) float64 {
	const doubt = 3 // standard errors
	var fit, precision float64
	most := math.Inf(1)
	for b := range bands {
		band := &bands[b]
		samples := band.samples * min(band.quiets, noiseMemory/tickTime)
		for k := range s.outputs {
			most = min(most, band.noisePower(k)*(1+doubt/math.Sqrt(samples))/real(s.covariance[k*s.outputs+k]))
			for j := range k {
				g := real(s.covariance[k*s.outputs+j])
				weight := samples / (band.noisePower(k) * band.noisePower(j))
				fit += weight * g * real(band.noise[k*s.outputs+j])
				precision += weight * g * g
			}
		}
	}
	if fit <= doubt*math.Sqrt(precision) {
		return 0
	}
	return min(most, fit/precision-doubt*doubt/fit)
}
