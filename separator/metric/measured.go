package metric

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"unbraid/separator"
)

// The reasons for which Measured refuses a take.
var (
	ErrSilentTake = errors.New("nobody was heard above the background: speak up or move closer, and record again")
	ErrShortTake  = errors.New("the take is shorter than a second: record for 3 to 5 seconds")
)

// Measured gives the index with real microphones. Each talker records a take
// alone, and the present filters applied to those takes give each output's
// leakage, for as long as nobody moves.
type Measured struct {
	shape      separator.Shape
	sampler    *sampler
	solos      []solo
	background *footprint
	noiseLevel float64 // of the background
}

type solo struct {
	recorded    bool
	all, pauses footprint
}

// NewMeasured makes a Measured with no takes.
func NewMeasured(shape separator.Shape) *Measured {
	return &Measured{shape: shape, sampler: newSampler(shape.Rate), solos: make([]solo, shape.Sources)}
}

// SetBackground takes a recording of the microphones in which nobody talks, so
// that noise is not counted as leakage. Without one, the pauses in each solo
// take stand in for it.
func (m *Measured) SetBackground(take []float32) error {
	blocks, err := m.blocks(take)
	if err != nil {
		return err
	}
	sound := m.footprint(blocks)
	m.background, m.noiseLevel = &sound, byLevel(blocks)[len(blocks)/2].level
	return nil
}

// SetSolo takes a recording of the microphones in which only one talker,
// counted from 0, is heard. It replaces that talker's last, unless it is refused.
func (m *Measured) SetSolo(talker int, take []float32) error {
	if talker < 0 || talker >= separator.MaxMics {
		return fmt.Errorf("there is no talker %d: use 0 to %d", talker, separator.MaxMics-1)
	}
	blocks, err := m.blocks(take)
	if err != nil {
		return err
	}
	sorted := byLevel(blocks)
	pauses, speech := sorted[:len(sorted)/10], sorted[len(sorted)*4/5].level
	const audible = 1e-11 // a power of -110 dB full scale
	needed := 4 * pauses[len(pauses)/2].level
	if m.background != nil {
		needed = 2 * m.noiseLevel
	}
	if speech < max(needed, audible) {
		return ErrSilentTake
	}
	for len(m.solos) <= talker {
		m.solos = append(m.solos, solo{})
	}
	m.solos[talker] = solo{recorded: true, all: m.footprint(blocks), pauses: m.footprint(pauses)}
	return nil
}

// Ready reports whether there is a take for as many talkers as outputs, and
// for two at the least.
func (m *Measured) Ready() bool {
	return len(m.solos) >= 2 && !slices.ContainsFunc(m.solos, func(s solo) bool { return !s.recorded })
}

// Read gives the index of each output of f, once Ready.
func (m *Measured) Read(f *separator.Filter) []Reading {
	readings := unknowns(f.Sources)
	if !m.Ready() || !fits(f, m.shape.Mics) {
		return readings
	}
	var sounds []footprint // each take, then its noise
	for _, s := range m.solos {
		sounds = append(sounds, s.all, *cmp.Or(m.background, &s.pauses))
	}
	// Leakage far below the noise cannot be told from chance changes in it.
	const resolution = 0.02
	powers := make([]float64, len(m.solos))
	for k, heard := range m.sampler.powers(f, sounds) {
		for l := range powers {
			all, noise := heard[2*l], heard[2*l+1]
			powers[l] = max(all-noise, resolution*noise)
		}
		readings[k] = reading(powers)
	}
	return readings
}

// block is 50 ms of a take.
type block struct {
	samples [][]float64 // by microphone
	level   float64     // their mean power
}

// blocks cuts a take up, and removes each microphone's offset.
func (m *Measured) blocks(take []float32) ([]block, error) {
	mics, size := m.shape.Mics, m.shape.Rate/20
	frames := len(take) / mics
	if frames < m.shape.Rate {
		return nil, ErrShortTake
	}
	offsets := make([]float64, mics)
	for i, v := range take[:frames*mics] {
		offsets[i%mics] += finite(v) / float64(frames)
	}
	blocks := make([]block, frames/size)
	for b := range blocks {
		blocks[b].samples = matrix(mics, size)
		for i, v := range take[b*size*mics:][:size*mics] {
			x := finite(v) - offsets[i%mics]
			blocks[b].samples[i%mics][i/mics] = x
			blocks[b].level += x * x / float64(size*mics)
		}
	}
	return blocks, nil
}

func byLevel(blocks []block) []block {
	return slices.SortedFunc(slices.Values(blocks), func(a, b block) int { return cmp.Compare(a.level, b.level) })
}

// footprint joins blocks and fades the ends slowly: sound that is cut off has
// no echo, and no filter would cancel it.
func (m *Measured) footprint(blocks []block) footprint {
	const fadeShare = 0.3
	size := len(blocks[0].samples[0])
	window := make([]float64, len(blocks)*size)
	var energy float64
	for i := range window {
		fromEnd := (float64(min(i, len(window)-1-i)) + 0.5) / float64(len(window))
		window[i] = math.Sin(math.Pi / 2 * min(1, fromEnd/fadeShare))
		energy += window[i] * window[i]
	}
	sound := footprint{covariance: matrix(m.shape.Mics, m.shape.Mics)}
	joined, scaled := matrix(m.shape.Mics, len(window)), make([]float32, len(window))
	scale := math.Sqrt(2 / (energy * float64(len(m.sampler.folded))))
	for mic, x := range joined {
		for i, w := range window {
			x[i] = w * blocks[i/size].samples[mic][i%size]
			scaled[i] = float32(scale * x[i])
		}
		sound.spectra = append(sound.spectra, m.sampler.sample(m.sampler.newSpectrum(), scaled))
		for other := range mic + 1 {
			sound.covariance[mic][other] = floats.Dot(x, joined[other]) / energy
			sound.covariance[other][mic] = sound.covariance[mic][other]
		}
	}
	return sound
}
