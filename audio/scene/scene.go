// Package scene simulates microphone signals whose sources are known: the
// paper's experiment, mixtures built to order for tests, and the demos.
//
// Sources have unit power, and noise is white, independent at each microphone
// and given as a variance relative to the power that a microphone hears from
// all sources together. That is the paper's convention.
package scene

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"

	"unbraid/audio"
)

// Mixing holds the impulse responses by source, then microphone, then tap.
// Without delays there is one tap. Nobody changes a Mixing once it is made.
type Mixing [][][]float32

func (m Mixing) mics() int { return len(m[0]) }

// Mixture is a simulated recording together with the truth about it.
type Mixture struct {
	Format  audio.Format
	Samples []float32   // the microphones, interleaved, with noise
	Sources [][]float32 // each dry source
	Images  [][]float32 // each source alone at the microphones, laid out like Samples
	Mixing  Mixing      // from Sources to Images; with Sway, from where the sources rest
}

// mix plays sources through mixing and adds noise of the given deviation.
func mix(rate int, sources [][]float32, mixing Mixing, deviation float64, rng *rand.Rand) *Mixture {
	images := make([][]float32, len(sources))
	for s, source := range sources {
		images[s] = make([]float32, len(source)*mixing.mics())
		newPaths(mixing[s]).add(images[s], source, 0, false)
	}
	return mixImages(rate, sources, images, mixing, deviation, rng)
}

// mixImages adds up the sources' images, and noise of the given deviation.
func mixImages(rate int, sources, images [][]float32, mixing Mixing, deviation float64, rng *rand.Rand) *Mixture {
	m := &Mixture{
		Format:  audio.Format{Rate: rate, Channels: mixing.mics()},
		Samples: make([]float32, len(images[0])),
		Sources: sources,
		Images:  images,
		Mixing:  mixing,
	}
	for _, image := range images {
		for i, v := range image {
			m.Samples[i] += v
		}
	}
	addNoise(m.Samples, deviation, rng)
	return m
}

func addNoise(dst []float32, deviation float64, rng *rand.Rand) {
	if deviation == 0 {
		return
	}
	for i := range dst {
		dst[i] += float32(deviation * rng.NormFloat64())
	}
}

// normalise gives x zero mean and unit power, in place. Silence stays silent.
func normalise(x []float32) []float32 {
	var sum, squares float64
	for _, v := range x {
		sum += float64(v)
		squares += float64(v) * float64(v)
	}
	mean := sum / float64(len(x))
	variance := squares/float64(len(x)) - mean*mean
	if !(variance > 0) {
		return x
	}
	gain := 1 / math.Sqrt(variance)
	for i, v := range x {
		x[i] = float32((float64(v) - mean) * gain)
	}
	return x
}

// Frames is the length of the mixture.
func (m *Mixture) Frames() int { return len(m.Samples) / m.Format.Channels }

// Image is one source as one microphone hears it.
func (m *Mixture) Image(source, mic int) []float32 {
	image := make([]float32, m.Frames())
	for i := range image {
		image[i] = m.Images[source][i*m.Format.Channels+mic]
	}
	return image
}

// References is the dry sources, interleaved.
func (m *Mixture) References() []float32 {
	refs := make([]float32, m.Frames()*len(m.Sources))
	interleave(refs, m.Sources, 0)
	return refs
}

// interleave fills dst with frames of the looped sources from frame start on.
func interleave(dst []float32, sources [][]float32, start int) {
	for s, source := range sources {
		for i := range len(dst) / len(sources) {
			dst[i*len(sources)+s] = source[(start+i)%len(source)]
		}
	}
}

// Reader returns a new stream of the mixture's Samples.
func (m *Mixture) Reader() *Reader { return &Reader{mixture: m} }

// Reader is a Mixture as an audio.Seeker that can also be rewound.
type Reader struct {
	mixture *Mixture
	frame   int
}

// Format is the mixture's format.
func (r *Reader) Format() audio.Format { return r.mixture.Format }

// Frames is the mixture's length.
func (r *Reader) Frames() int64 { return int64(r.mixture.Frames()) }

// Read implements audio.Source.
func (r *Reader) Read(dst []float32) (int, error) {
	mics := r.mixture.Format.Channels
	if r.frame == r.mixture.Frames() {
		return 0, io.EOF
	}
	if len(dst) < mics {
		return 0, io.ErrShortBuffer
	}
	frames := copy(dst[:len(dst)/mics*mics], r.mixture.Samples[r.frame*mics:]) / mics
	r.frame += frames
	return frames, nil
}

// SeekFrame makes the next Read start at frame.
func (r *Reader) SeekFrame(frame int64) error {
	if err := checkSeek(frame, r.Frames()); err != nil {
		return err
	}
	r.frame = int(frame)
	return nil
}

// Rewind makes the next Read start at the first frame.
func (r *Reader) Rewind() error { return r.SeekFrame(0) }

func checkSeek(frame, frames int64) error {
	if frame < 0 || frame > frames {
		return fmt.Errorf("cannot seek to frame %d: the scene has frames 0 to %d", frame, frames)
	}
	return nil
}
