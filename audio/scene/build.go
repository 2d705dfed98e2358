package scene

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/mat"

	"unbraid/audio"
)

// Sound is a kind of source.
type Sound int

// The kinds of source.
const (
	Speech   Sound = iota // synthetic talkers, who pause
	Coloured              // steady noises, each with its own resonance
)

// Limits on a Spec.
const (
	maxChannels = 32
	minRate     = 8000
	maxRate     = 192000
	minRT60     = 50 * time.Millisecond
	maxRT60     = time.Second
	maxSway     = 0.1 // m
	maxDuration = 10 * time.Minute
)

// level is the RMS at a microphone, low enough for peaks of speech not to clip.
const level = 0.05

// Spec describes a mixture. The same Spec always gives the same mixture.
type Spec struct {
	Rate, Mics, Sources int
	Duration            time.Duration
	Seed                uint64
	Noise               float64       // variance
	RT60                time.Duration // the room's reverberation time; 0 mixes without delays
	Sound               Sound
	Signals             [][]float32 // if set, one dry signal per source in place of Sound, looped to length
	// Sway is how far each source drifts about its seat in a room, in metres
	// RMS along each axis of the floor. People at a table sway by 0.01 to 0.03.
	// It changes nothing else that the Seed decides.
	Sway float64
}

// Build simulates the mixture. Without delays the mixing matrix is random and
// well conditioned. In a room the microphones form a ring 12 cm wide, and the
// sources are spread around it about 1 m away.
func Build(spec Spec) (*Mixture, error) {
	if err := spec.validate(); err != nil {
		return nil, err
	}
	rng := newRand(spec.Seed)
	var (
		mixing Mixing
		r      *room
		seats  []seat
	)
	if spec.RT60 == 0 {
		mixing = randomMixing(spec.Mics, spec.Sources, rng)
	} else {
		r, seats = newRoom(spec.Rate, spec.Mics, spec.Sources, spec.RT60), randomSeats(spec.Sources, rng)
		for _, s := range seats {
			mixing = append(mixing, r.responses(s))
		}
	}
	sources, err := spec.sources(rng)
	if err != nil {
		return nil, err
	}
	deviation := level * math.Sqrt(spec.Noise)
	if spec.Sway == 0 {
		return mix(spec.Rate, sources, mixing, deviation, rng), nil
	}
	images, motion := make([][]float32, len(sources)), newRand(^spec.Seed)
	for s, source := range sources {
		images[s] = r.swayingImage(source, seats[s], newSway(spec.Sway, maxDuration.Seconds(), motion))
	}
	return mixImages(spec.Rate, sources, images, mixing, deviation, rng), nil
}

func (s Spec) frames() int { return int(audio.Format{Rate: s.Rate}.Frames(s.Duration)) }

func (s Spec) validate() error {
	switch {
	case s.Rate < minRate || s.Rate > maxRate:
		return fmt.Errorf("scene rate is %d Hz: use %d to %d", s.Rate, minRate, maxRate)
	case min(s.Mics, s.Sources) < 1 || max(s.Mics, s.Sources) > maxChannels:
		return fmt.Errorf("scene has %d microphones and %d sources: use 1 to %d of each", s.Mics, s.Sources, maxChannels)
	case s.frames() < 1 || s.Duration > maxDuration:
		return fmt.Errorf("scene duration is %v: use one frame to %v", s.Duration, maxDuration)
	case !(s.Noise >= 0) || math.IsInf(s.Noise, 0):
		return fmt.Errorf("scene noise is %v: use a variance of 0 or more", s.Noise)
	case s.RT60 != 0 && (s.RT60 < minRT60 || s.RT60 > maxRT60):
		return fmt.Errorf("scene RT60 is %v: use %v to %v, or 0 for no room", s.RT60, minRT60, maxRT60)
	case !(s.Sway >= 0 && s.Sway <= maxSway):
		return fmt.Errorf("scene sway is %v m: use 0 to %v", s.Sway, maxSway)
	case s.Sway > 0 && s.RT60 == 0:
		return errors.New("scene has sway but no room to sway in: set RT60")
	case s.Sound != Speech && s.Sound != Coloured:
		return fmt.Errorf("scene sound is %d: use Speech or Coloured", s.Sound)
	case s.Signals != nil && len(s.Signals) != s.Sources:
		return fmt.Errorf("scene has %d signals for %d sources: give one for each", len(s.Signals), s.Sources)
	}
	for i, signal := range s.Signals {
		if len(signal) == 0 {
			return fmt.Errorf("scene signal %d is empty: give it samples", i+1)
		}
	}
	return nil
}

func (s Spec) sources(rng *rand.Rand) ([][]float32, error) {
	sources := make([][]float32, s.Sources)
	firstVoice := rng.IntN(len(voices))
	for i := range sources {
		switch {
		case s.Signals != nil:
			sources[i] = make([]float32, s.frames())
			interleave(sources[i], s.Signals[i:i+1], 0)
			normalise(sources[i])
		case s.Sound == Coloured:
			sources[i] = colouredNoise(resonance(i, s.Sources, s.Rate), s.frames(), rng)
		default:
			voice, err := voices[(firstVoice+i)%len(voices)]()
			if err != nil {
				return nil, err
			}
			// A voice that is used again is played faster, and so at another pitch.
			speed := 1 + 0.13*float64(i/len(voices))
			sources[i] = normalise(resample(voice, rng.IntN(len(voice)), speed*soundRate/float64(s.Rate), s.frames()))
		}
	}
	return sources, nil
}

// resonance is the all-pole filter of the i-th of n coloured sources.
func resonance(i, n, rate int) []float64 {
	const lowest, highest, bandwidth = 200.0, 1800.0, 400.0 // Hz
	centre := lowest + (highest-lowest)*(float64(i)+0.5)/float64(n)
	radius := math.Exp(-math.Pi * bandwidth / float64(rate))
	return []float64{1, -2 * radius * math.Cos(2*math.Pi*centre/float64(rate)), radius * radius}
}

// randomMixing is a matrix with random singular vectors and singular values
// within a factor of 3, its rows then scaled to the same length.
func randomMixing(mics, sources int, rng *rand.Rand) Mixing {
	a := mat.NewDense(mics, sources, nil)
	var svd mat.SVD
	for ok := false; !ok; ok = svd.Factorize(a, mat.SVDThin) {
		a.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, a)
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	last := float64(max(min(mics, sources)-1, 1))
	u.Apply(func(_, column int, x float64) float64 { return x * math.Pow(3, -float64(column)/last) }, &u)
	a.Mul(&u, v.T())
	return levelMixing(a)
}

// levelMixing scales each row of a so that every microphone has the same level.
func levelMixing(a *mat.Dense) Mixing {
	mics, sources := a.Dims()
	return flatMixing(mics, sources, func(mic, source int) float64 {
		return level * a.At(mic, source) / mat.Norm(a.RowView(mic), 2)
	})
}

// flatMixing is a mixing without delays.
func flatMixing(mics, sources int, gain func(mic, source int) float64) Mixing {
	mixing := make(Mixing, sources)
	for source := range mixing {
		for mic := range mics {
			mixing[source] = append(mixing[source], []float32{float32(gain(mic, source))})
		}
	}
	return mixing
}
