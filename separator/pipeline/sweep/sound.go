package sweep

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"unbraid/audio"
	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/internal/probe"
	"unbraid/separator/metric"
	"unbraid/separator/pipeline"
)

// maxBytes bounds the memory that a Sound's microphones take.
const maxBytes = 1 << 30

// Sound is a stretch of microphone signals in memory, and what is known of
// its sources. It never changes, so any number of runs may share it.
type Sound struct {
	Format audio.Format
	// Kind is that of the index on its curves.
	Kind pipeline.IndexKind
	// Remixed is when a demo's sources move, or 0.
	Remixed time.Duration

	mics   []float32
	delays bool

	references []float32   // interleaved, or nil
	sources    [][]float32 // the same by source; a demo's are whole loops

	mixings     []scene.Mixing // one for each mixingSpan, where they are known
	mixingSpan  int            // frames
	solos       [][]float32    // the background, then each talker
	filterMeter sync.Pool      // of what reads the index from filters; it is costly to make

	demo  *Demo
	first int64 // frame of its loop
}

// Duration is the length of the sound.
func (s *Sound) Duration() time.Duration { return s.Format.Duration(int64(s.frames())) }

// Delays reports whether the microphones hear the delays of a room.
func (s *Sound) Delays() bool { return s.delays }

func (s *Sound) frames() int { return len(s.mics) / s.Format.Channels }

func (s *Sound) mixingAt(frame int) scene.Mixing {
	return s.mixings[min(frame/s.mixingSpan, len(s.mixings)-1)]
}

// FromTake reads a stretch of a Take; a length of 0 is all the rest.
func FromTake(ctx context.Context, take *pipeline.Take, from, length time.Duration) (*Sound, error) {
	format := take.Format()
	first, frames, most := format.Frames(from), format.Frames(length), int64(maxBytes/4/format.Channels)
	if length == 0 {
		frames = math.MaxInt32
	}
	if take.Frames() > 0 {
		if frames = min(frames, take.Frames()-first); frames <= 0 {
			return nil, fmt.Errorf("there is no sound from %v on: the take ends at %v", from, format.Duration(take.Frames()).Round(time.Millisecond))
		}
	}
	tooLong := fmt.Errorf("a sweep holds its sound in memory, at most %v of this take: choose a part with --from and --duration", format.Duration(most).Truncate(time.Second))
	if frames > most && take.Frames() > 0 {
		return nil, tooLong
	}
	mics, references, err := take.Excerpt(ctx, first, min(frames, most+1))
	if err != nil {
		return nil, err
	}
	if len(mics) > maxBytes/4 {
		return nil, tooLong
	}
	s := FromSamples(format, mics, nil)
	if references != nil {
		s.Kind, s.references, s.sources = pipeline.True, references, deinterleave(references, len(references)/s.frames())
		if !s.delays {
			s.fitMixings()
		}
	}
	return s, nil
}

// FromSamples keeps interleaved microphones. For a measured index, solos holds
// a take of the quiet room, and then one of each talker alone.
func FromSamples(format audio.Format, mics []float32, solos [][]float32) *Sound {
	s := &Sound{Format: format, mics: mics, delays: hasDelays(format, mics), solos: solos}
	if len(solos) > 0 && s.newMeasured().Ready() {
		s.Kind = pipeline.Measured
	}
	return s
}

func (s *Sound) newMeasured() *metric.Measured {
	m := metric.NewMeasured(separator.Shape{Rate: s.Format.Rate, Mics: s.Format.Channels, Sources: len(s.solos) - 1})
	// A refused background is done without, and a refused talker leaves m not Ready.
	_ = m.SetBackground(s.solos[0])
	for talker, take := range s.solos[1:] {
		_ = m.SetSolo(talker, take)
	}
	return m
}

// hasDelays is true unless the microphones clearly hear none.
func hasDelays(format audio.Format, mics []float32) bool {
	p := probe.New(format.Rate, format.Channels)
	for second := range slices.Chunk(mics, format.Rate*format.Channels) {
		if p.Feed(second); p.Verdict().Decided {
			return p.Verdict().Delays
		}
	}
	return !p.Verdict().Symmetric
}

func deinterleave(frames []float32, channels int) [][]float32 {
	signals := make([][]float32, channels)
	for c := range signals {
		signals[c] = make([]float32, len(frames)/channels)
		for f := range signals[c] {
			signals[c][f] = frames[f*channels+c]
		}
	}
	return signals
}
