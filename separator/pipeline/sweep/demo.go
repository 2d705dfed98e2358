package sweep

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"

	"gonum.org/v1/gonum/mat"

	"unbraid/audio/scene"
	"unbraid/separator/pipeline"
)

// mixingsPerSecond is how often a demo's mixing is noted.
const mixingsPerSecond = 4

// Demo says how to play one of scene's demos.
type Demo struct {
	Name         string
	Channels     []int    // counted from 0; nil is all
	Noise        *float64 // nil is the demo's own
	Remixes      int      // before the start
	RemixHalfway bool
	From, Length time.Duration // a Length of 0 is one loop
}

// Open renders the demo.
func (d Demo) Open(ctx context.Context) (*Sound, error) { return d.render(ctx, nil) }

// render begins at a random place of the loop if it is given random.
func (d Demo) render(ctx context.Context, random *rand.Rand) (*Sound, error) {
	demo, err := scene.Open(d.Name)
	if err != nil {
		return nil, err
	}
	take, err := pipeline.DemoTake(demo, d.Channels)
	if err != nil {
		return nil, err
	}
	if d.Noise != nil {
		demo.SetNoise(*d.Noise)
	}
	for range d.Remixes {
		demo.Remix()
	}
	s := &Sound{Format: take.Format(), Kind: pipeline.True, delays: demo.Info().Delays, sources: demo.Sources(), demo: &d}
	first, frames := s.Format.Frames(d.From)%demo.Frames(), demo.Frames()
	if d.Length > 0 {
		frames = min(frames, s.Format.Frames(d.Length))
	}
	if random != nil {
		first = random.Int64N(demo.Frames())
	}
	s.first = first
	if err := demo.SeekFrame(first); err != nil {
		return nil, err
	}
	if err := d.play(ctx, demo, s, max(int(frames), 1)); err != nil {
		return nil, err
	}
	if random != nil && !s.delays {
		s.rotate(RandomRotation(random, s.Format.Channels))
	}
	return s, nil
}

func (d Demo) play(ctx context.Context, demo *scene.Demo, s *Sound, frames int) error {
	width, count := demo.Format().Channels, len(s.sources)
	s.mixingSpan = s.Format.Rate / mixingsPerSecond
	s.mics, s.references = make([]float32, 0, frames*s.Format.Channels), make([]float32, frames*count)
	block := make([]float32, s.mixingSpan*width)
	for at := 0; at < frames; at += s.mixingSpan {
		if d.RemixHalfway && s.Remixed == 0 && 2*at >= frames {
			demo.Remix()
			s.Remixed = s.Format.Duration(int64(at))
		}
		var mixing scene.Mixing
		for _, responses := range demo.Mixing() {
			mixing = append(mixing, appendPicked(nil, responses, d.Channels))
		}
		s.mixings = append(s.mixings, mixing)
		n, err := demo.ReadSources(block, s.references[at*count:])
		if err != nil {
			return err
		}
		for f := range n {
			s.mics = appendPicked(s.mics, block[f*width:][:width], d.Channels)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func appendPicked[T any](dst, all []T, channels []int) []T {
	if channels == nil {
		return append(dst, all...)
	}
	for _, c := range channels {
		dst = append(dst, all[c])
	}
	return dst
}

// Rotation turns microphones that hear no delays. A separator always starts at
// its first microphone, and the noise is the same in every direction, so a
// random rotation is the same as the paper's random unit w.
type Rotation struct{ *mat.Dense }

// RandomRotation is an orthogonal matrix whose first row points anywhere
// alike, up to its sign.
func RandomRotation(random *rand.Rand, mics int) Rotation {
	values := make([]float64, mics*mics)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	var (
		qr mat.QR
		q  mat.Dense
	)
	qr.Factorize(mat.NewDense(mics, mics, values))
	qr.QTo(&q)
	return Rotation{mat.DenseCopyOf(q.T())}
}

// Turn rotates interleaved frames in place.
func (r Rotation) Turn(frames []float32) {
	q := r.RawMatrix()
	for old := make([]float32, q.Rows); len(frames) >= len(old); frames = frames[len(old):] {
		copy(old, frames)
		for m := range old {
			var sum float64
			for j, weight := range q.Data[m*q.Stride:][:len(old)] {
				sum += weight * float64(old[j])
			}
			frames[m] = float32(sum)
		}
	}
}

func (s *Sound) rotate(r Rotation) {
	r.Turn(s.mics)
	for _, mixing := range s.mixings {
		for l, responses := range mixing {
			gains := make([]float32, len(responses))
			for m := range gains {
				gains[m] = responses[m][0]
			}
			r.Turn(gains)
			for m := range gains {
				mixing[l][m] = gains[m : m+1]
			}
		}
	}
}

// start is the sound of one random start. It is rendered for the first run
// that needs it, and let go after the last.
type start struct {
	mu     sync.Mutex
	demo   *Demo
	number uint64
	sound  *Sound
	runs   int // that have yet to take it
}

// newStarts begins with the sound as it is.
func newStarts(s *Sound, count, runsEach int) []start {
	starts := make([]start, count)
	for n := range starts {
		starts[n].demo, starts[n].number, starts[n].runs = s.demo, uint64(n), runsEach
	}
	starts[0].sound = s
	return starts
}

func (s *start) take(ctx context.Context) (sound *Sound, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sound == nil {
		s.sound, err = s.demo.render(ctx, rand.New(rand.NewPCG(1, s.number)))
	}
	sound = s.sound
	if s.runs--; s.runs == 0 {
		s.sound = nil
	}
	return sound, err
}
