package clock

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"
)

// clearPeak is how many deviations of chance show shared sound. The best of
// all lags and slopes reaches about 5 without any.
const clearPeak = 7.5

// stack is the correlations of two files at several times.
//
// Each talker and each echo puts a peak in them at a lag of its own, so a line
// through the highest peaks would take a change of talker for drift. But drift
// moves all peaks alike, and the true one is the slope along which the whole
// correlations add up best.
type stack struct {
	fft     *fourier.FFT
	spectra [][]complex128
	shifted [][]complex128
	times   []float64 // in samples, from the middle
	apart   float64   // the energy of all spectra, each by itself
	sum     []complex128
}

func newStack() *stack { return &stack{fft: fourier.NewFFT(lags), sum: make([]complex128, lags/2+1)} }

func (s *stack) add(correlation []float32, time float64) {
	x := make([]float64, lags)
	for i, v := range correlation {
		x[i] = float64(v)
	}
	spectrum := s.fft.Coefficients(nil, x)
	s.spectra, s.times, s.apart = append(s.spectra, spectrum), append(s.times, time), s.apart+energy(spectrum)
	s.shifted = append(s.shifted, slices.Clone(spectrum))
}

func energy(spectrum []complex128) (sum float64) {
	for _, v := range spectrum {
		sum += real(v)*real(v) + imag(v)*imag(v)
	}
	return sum
}

// shift sets dst to a correlation moved back by slope times its time.
func (s *stack) shift(dst []complex128, n int, slope float64) {
	turn, step := complex(1, 0), cmplx.Rect(1, 2*math.Pi*slope*s.times[n]/lags)
	for k, v := range s.spectra[n] {
		dst[k] = v * turn
		turn *= step
	}
}

// agreement sums the shifted correlations. It returns the energy that the sum
// has beyond that of its parts.
func (s *stack) agreement(slope float64) float64 {
	clear(s.sum)
	for n, shifted := range s.shifted {
		s.shift(shifted, n, slope)
		cmplxs.Add(s.sum, shifted)
	}
	return energy(s.sum) - s.apart
}

// closeAgreement favours the pairs of correlations that are most alike. Those
// are of one talker, while two talkers' peaks would pull towards each other.
func (s *stack) closeAgreement(slope float64) (sum float64) {
	for n, shifted := range s.shifted {
		s.shift(shifted, n, slope)
		for _, earlier := range s.shifted[:n] {
			alike := real(cmplxs.Dot(earlier, shifted))
			sum += alike * alike * alike
		}
	}
	return sum
}

// bestSlope searches a grid, and then ever finer ones round the best. It is
// exactly 0 if that is as good as any.
func (s *stack) bestSlope(within float64) float64 {
	const narrowing, finest = 3, 1.0 / 500 // the latter in samples at the ends
	end := slices.Max(s.times)
	step := 0.5 / end
	best := bestOf(s.agreement, 0, step, math.Ceil(within/step))
	for ; step*end > finest; step /= narrowing {
		best = bestOf(s.closeAgreement, best, step/narrowing, narrowing-1)
	}
	return best
}

// bestOf tries so many steps either side of a centre.
func bestOf(score func(float64) float64, centre, step, steps float64) float64 {
	best, most := centre, score(centre)
	for n := -steps; n <= steps; n++ {
		if s := score(centre + n*step); s > most {
			best, most = centre+n*step, s
		}
	}
	return best
}

// peak is the lag in samples at which the sum along a slope is largest, and
// whether it stands clear of chance.
func (s *stack) peak(slope float64) (lag float64, clear bool) {
	s.agreement(slope)
	return s.top()
}

// top is peak for the sum as it is.
func (s *stack) top() (lag float64, clear bool) {
	const fine = 4
	padded := make([]complex128, fine*lags/2+1)
	copy(padded, s.sum)
	sizes := fourier.NewFFT(fine*lags).Sequence(nil, padded)
	for i, v := range sizes {
		sizes[i] = math.Abs(v)
	}
	top := slices.Max(sizes)
	lag = float64(slices.Index(sizes, top))/fine - lags/2
	slices.Sort(sizes)
	deviation := sizes[len(sizes)/2] / 0.6745 // from the median, which the peaks leave alone
	return lag, top > clearPeak*deviation
}
