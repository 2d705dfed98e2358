package plot

import (
	"encoding/binary"
	"image"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
)

// The size of a spectrogram's image, which the graphics card stretches.
const (
	SpectrogramWidth  = 400
	SpectrogramHeight = 112
)

const (
	highestShownHz = 8000 // speech has little above
	melCornerHz    = 700
	frameSeconds   = 0.024 // at least; rounded up to a power of two in samples
	quietestDB     = -140  // level 0
	levelsPerDB    = 1.75
	shownRangeDB   = 52
)

// Spectrogram is the last ScopeSpan of one channel on a mel frequency scale.
type Spectrogram struct {
	levels  [SpectrogramHeight][SpectrogramWidth]uint8 // lowest band first; columns form a ring
	next    int                                        // the oldest column
	edges   [SpectrogramHeight + 1]float64             // of the bands, in bins
	topHz   float64
	clock   divider
	history []float32 // a ring of one frame
	oldest  int

	fft           *fourier.FFT
	window, frame []float64
	bins          []complex128
}

// NewSpectrogram returns a silent spectrogram for a sample rate.
func NewSpectrogram(rate int) *Spectrogram {
	size := 1 << bits.Len(uint(frameSeconds*float64(rate)))
	s := &Spectrogram{
		topHz:   min(highestShownHz, float64(rate)/2),
		clock:   newDivider(rate, SpectrogramWidth),
		history: make([]float32, size),
		fft:     fourier.NewFFT(size),
		window:  make([]float64, size),
		frame:   make([]float64, size),
		bins:    make([]complex128, size/2+1),
	}
	for i := range s.window { // Hann, scaled so that a full-scale sine reads 0 dB
		s.window[i] = (1 - math.Cos(2*math.Pi*float64(i)/float64(size))) * 2 / float64(size)
	}
	for band := range s.edges {
		hz := melCornerHz * math.Expm1(float64(band)/SpectrogramHeight*math.Log1p(s.topHz/melCornerHz))
		s.edges[band] = hz * float64(size) / float64(rate)
	}
	return s
}

// Height is where a frequency lies, from 0 at the bottom to 1 at the top.
func (s *Spectrogram) Height(hz float64) float64 {
	return math.Log1p(hz/melCornerHz) / math.Log1p(s.topHz/melCornerHz)
}

// Feed appends finite samples.
func (s *Spectrogram) Feed(samples []float32) {
	mask := len(s.history) - 1
	for _, v := range samples {
		s.history[s.oldest] = v
		s.oldest = (s.oldest + 1) & mask
		if s.clock.tick() {
			s.addColumn()
		}
	}
}

func (s *Spectrogram) addColumn() {
	mask := len(s.history) - 1
	for i, w := range s.window {
		s.frame[i] = w * float64(s.history[(s.oldest+i)&mask])
	}
	s.fft.Coefficients(s.bins, s.frame)
	for band := range s.levels {
		db := 10 * math.Log10(s.bandPower(s.edges[band], s.edges[band+1]))
		s.levels[band][s.next] = level(db)
	}
	s.next = (s.next + 1) % SpectrogramWidth
}

// bandPower is the power at the band's centre or at its strongest bin.
func (s *Spectrogram) bandPower(low, high float64) float64 {
	power := func(bin int) float64 {
		c := s.bins[min(bin, len(s.bins)-1)]
		return real(c)*real(c) + imag(c)*imag(c)
	}
	whole, part := math.Modf((low + high) / 2)
	most := (1-part)*power(int(whole)) + part*power(int(whole)+1)
	for bin := int(low) + 1; bin <= int(high); bin++ {
		most = max(most, power(bin))
	}
	return most
}

func level(db float64) uint8 { return uint8(min(max((db-quietestDB)*levelsPerDB, 0), 255)) }

// Draw fills an image of SpectrogramWidth by SpectrogramHeight. The colours
// cover a fixed range below fullScale, the peak of the waveform beside it.
func (s *Spectrogram) Draw(img *image.RGBA, inks Inks, fullScale float32) {
	const crestDB = 12 // how far speech's strongest band lies below its peak
	ramp := colourRamp(inks, 20*math.Log10(float64(fullScale))-crestDB)
	for band := range s.levels {
		row := img.Pix[(SpectrogramHeight-1-band)*img.Stride:]
		for _, part := range [2][]uint8{s.levels[band][s.next:], s.levels[band][:s.next]} {
			for x, l := range part {
				binary.LittleEndian.PutUint32(row[4*x:], ramp[l])
			}
			row = row[4*len(part):]
		}
	}
}

// colourRamp runs from the paper through the trace's colour towards the strong one.
func colourRamp(inks Inks, topDB float64) (ramp [256]uint32) {
	const knee = 0.72
	for l := range ramp {
		db := quietestDB + float64(l)/levelsPerDB
		share := float32(min(max(1+(db-topDB)/shownRangeDB, 0), 1))
		if share < knee {
			ramp[l] = pack(Mix(inks.Paper, inks.Trace, share*share/(knee*knee)))
		} else {
			ramp[l] = pack(Mix(inks.Trace, inks.Strong, 0.8*(share-knee)/(1-knee)))
		}
	}
	ramp[0] = pack(inks.Paper)
	return ramp
}
