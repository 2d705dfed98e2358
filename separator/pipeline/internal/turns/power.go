package turns

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/fft"
)

const (
	frameSeconds = 0.064
	// An output owns a cell of time and frequency in which it has this many
	// times the power of all the others together. Leakage seldom does, since
	// it lies in the very cells where its talker's own output is loud.
	ownership = 4
	// echoDecay is the dB by which an echo is taken to fall in a hop: 60 dB in a second.
	echoDecay = 2
	bandCount = 7
)

// bandEdges are in Hz. Leakage and noise differ widely between these bands.
var bandEdges = [bandCount + 1]int{100, 250, 400, 630, 1000, 1600, 2500, 4000}

// level is a power, or a ratio of powers, in whole dB above -unity. A byte
// keeps hours of frames in little memory. 0 is digital silence.
type level uint8

const unity = 200

var powerOf = func() (powers [math.MaxUint8 + 1]float32) {
	for l := 1; l < len(powers); l++ {
		powers[l] = float32(math.Pow(10, float64(l-unity)/10))
	}
	return powers
}()

func levelOf(power float64) level {
	if !(power > 0) {
		return 0
	}
	return level(min(max(math.Round(10*math.Log10(power))+unity, 0), math.MaxUint8))
}

func (l level) power() float32 { return powerOf[l] }

type bands [bandCount]level

func (b *bands) power() (sum float32) {
	for _, l := range b {
		sum += l.power()
	}
	return sum
}

// spectrum is one output's power in one frame.
type spectrum struct {
	total, owned bands
	ringing      bands // the total, or the echo of earlier frames if that is more
}

// analyzer measures each output's spectrum, frame by frame.
type analyzer struct {
	*fft.Framer
	rate, size int
	bins       [][]complex128 // by output, up to the last band's edge
	ringing    []bands        // by output
}

func hopFrames(rate int) int { return int(frameSeconds*float64(rate)) / 2 }

func newAnalyzer(rate, sources int) *analyzer {
	hop := hopFrames(rate)
	size := fft.Size(2 * hop)
	a := &analyzer{Framer: fft.NewWindowedFramer(sources, fft.SineWindow(2*hop, 2, 1/float64(size)), hop), rate: rate, size: size, ringing: make([]bands, sources)}
	for range sources {
		a.bins = append(a.bins, make([]complex128, bandEdges[bandCount]*size/rate))
	}
	return a
}

// measure gives the spectra of the frame that is complete.
func (a *analyzer) measure() []spectrum {
	outputs, size := a.bins, a.size
	for k, bins := range outputs {
		a.Bins(bins, k)
	}
	measured := make([]spectrum, len(outputs))
	for b := range bandCount {
		var total, owned, cell [separator.MaxMics]float64
		for bin := bandEdges[b] * size / a.rate; bin < bandEdges[b+1]*size/a.rate; bin++ {
			var sum float64
			for k, y := range outputs {
				cell[k] = real(y[bin])*real(y[bin]) + imag(y[bin])*imag(y[bin])
				sum += cell[k]
			}
			for k, p := range cell[:len(outputs)] {
				if total[k] += p; p > ownership*(sum-p) {
					owned[k] += p
				}
			}
		}
		for k := range measured {
			s := &measured[k]
			s.total[b], s.owned[b] = levelOf(total[k]), levelOf(owned[k])
			s.ringing[b] = max(s.total[b], max(a.ringing[k][b], echoDecay)-echoDecay)
			a.ringing[k][b] = s.ringing[b]
		}
	}
	return measured
}

// histogram counts levels, to give their quantiles in bounded memory.
type histogram struct {
	counts [math.MaxUint8 + 1]float32
	sum    float32
}

// add counts a level. Once there are more than most, the old ones count half.
func (h *histogram) add(l level, most float32) {
	h.counts[l]++
	if h.sum++; h.sum > most {
		for i := range h.counts {
			h.counts[i] /= 2
		}
		h.sum /= 2
	}
}

// quantile is the power that this share of the counts lies under, or 0 if there are none.
func (h *histogram) quantile(share float32) float32 {
	var under float32
	for l, count := range &h.counts {
		if under += count; under > share*h.sum {
			return level(l).power()
		}
	}
	return 0
}
