package ring

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// numbered returns frames whose samples count up from those of frame first.
func numbered(first int64, frames, channels int) []float32 {
	samples := make([]float32, frames*channels)
	for i := range samples {
		samples[i] = float32(first*int64(channels) + int64(i))
	}
	return samples
}

// model is a ring as a list of the numbers of the queued frames.
type model struct {
	queued           []int64
	offered, dropped int64
	next             int64 // number after the last frame that was taken
}

func (m *model) take(frames, channels int) (samples []float32) {
	for _, number := range m.queued[:frames] {
		samples = append(samples, numbered(number, 1, channels)...)
		m.next = number + 1
	}
	m.queued = m.queued[frames:]
	return samples
}

func TestRingActsLikeAList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacity, channels := rapid.IntRange(1, 40).Draw(t, "capacity"), rapid.IntRange(1, 5).Draw(t, "channels")
		r, m := New(capacity, channels), &model{}
		samples := rapid.IntRange(0, 50*channels)
		t.Repeat(map[string]func(*rapid.T){
			"write": func(t *rapid.T) {
				n := samples.Draw(t, "samples")
				frames := n / channels
				fit := min(frames, capacity-len(m.queued))
				if got := r.Write(numbered(m.offered, frames+1, channels)[:n]); got != fit {
					t.Fatalf("wrote %d frames, want %d", got, fit)
				}
				for i := range fit {
					m.queued = append(m.queued, m.offered+int64(i))
				}
				m.offered, m.dropped = m.offered+int64(frames), m.dropped+int64(frames-fit)
			},
			"lose": func(t *rapid.T) {
				n := rapid.Int64Range(0, 9).Draw(t, "frames")
				r.Lose(n)
				m.offered, m.dropped = m.offered+n, m.dropped+n
			},
			"read": func(t *rapid.T) {
				dst := make([]float32, samples.Draw(t, "samples"))
				want := m.take(min(len(dst)/channels, len(m.queued)), channels)
				if got := dst[:r.Read(dst)*channels]; !slices.Equal(got, want) {
					t.Fatalf("read %v, want %v", got, want)
				}
			},
			"read gap": func(t *rapid.T) {
				dst := make([]float32, samples.Draw(t, "samples"))
				run, wantLost := 0, int64(0)
				for run < min(len(dst)/channels, len(m.queued)) && m.queued[run] == m.queued[0]+int64(run) {
					run, wantLost = run+1, m.queued[0]-m.next
				}
				want := m.take(run, channels)
				if frames, lost := r.ReadGap(dst); lost != wantLost || !slices.Equal(dst[:frames*channels], want) {
					t.Fatalf("read %v after %d lost, want %v after %d", dst[:frames*channels], lost, want, wantLost)
				}
			},
			"discard": func(t *rapid.T) {
				n := rapid.IntRange(-1, 50).Draw(t, "frames")
				want := len(m.take(max(0, min(n, len(m.queued))), 1))
				if got := r.Discard(n); got != want {
					t.Fatalf("discarded %d, want %d", got, want)
				}
			},
			"": func(t *rapid.T) {
				if r.Len() != len(m.queued) || r.Free() != r.Cap()-len(m.queued) || r.Dropped() != m.dropped {
					t.Fatalf("len %d, free %d, dropped %d; want %+v", r.Len(), r.Free(), r.Dropped(), m)
				}
			},
		})
	})
}

// follow reads once and checks that the frames are where the gaps say.
func follow(t *testing.T, r *Ring, dst []float32, position *int64) (frames int) {
	frames, lost := r.ReadGap(dst)
	*position += lost
	if !slices.Equal(dst[:frames*r.channels], numbered(*position, frames, r.channels)) {
		t.Fatalf("at frame %d read %v", *position, dst[:frames*r.channels])
	}
	*position += int64(frames)
	return frames
}

func TestMoreGapsThanMarkersStayInPlace(t *testing.T) {
	const writes = 3 * maxGaps
	r := New(1000, 1)
	for i := range int64(writes) {
		r.Lose(1)
		r.Write(numbered(2*i+1, 1, 1))
	}
	var position int64
	dst := make([]float32, 10)
	for r.Len() > 0 {
		follow(t, r, dst, &position)
	}
	r.Write(numbered(2*writes, 1, 1))
	follow(t, r, dst, &position)
	if position != 2*writes+1 || r.Dropped() != 2*writes-maxGaps {
		t.Errorf("ended at frame %d with %d dropped", position, r.Dropped())
	}
}

func TestTwoGoroutinesAccountForEveryFrame(t *testing.T) {
	const total, channels = 200000, 3
	r := New(97, channels)
	go func() {
		random := rand.New(rand.NewPCG(1, 2))
		var sent int64
		for sent < total {
			frames := min(random.IntN(40), total-int(sent))
			if r.Write(numbered(sent, frames, channels)) < frames {
				runtime.Gosched()
			}
			sent += int64(frames)
		}
		for r.Len() > 0 {
			runtime.Gosched()
		}
		r.Write(numbered(total, 1, channels))
	}()
	var position, received int64
	for dst := make([]float32, 29*channels); position <= total; runtime.Gosched() {
		received += int64(follow(t, r, dst, &position))
	}
	if received+r.Dropped() != total+1 {
		t.Errorf("received %d and dropped %d of %d", received, r.Dropped(), total+1)
	}
}

func TestNoAllocation(t *testing.T) {
	r, block := New(100, 2), make([]float32, 300)
	if n := testing.AllocsPerRun(100, func() { r.Write(block); r.ReadGap(block[:20]); r.Discard(5); r.Read(block) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// BenchmarkRing passes 5 ms of 8 channels at 48 kHz through a ring.
func BenchmarkRing(b *testing.B) {
	r, block := New(4801, 8), make([]float32, 240*8)
	b.SetBytes(int64(4 * len(block)))
	for b.Loop() {
		r.Write(block)
		r.ReadGap(block)
	}
}
