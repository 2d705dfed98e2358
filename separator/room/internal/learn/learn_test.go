package learn

import (
	"math/rand/v2"
	"testing"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/pool"
)

// pans are how two microphones hear each of two talkers.
var pans = [2][2]float32{{1, 0.3}, {1, -0.8}}

type bench struct {
	*Learner
	rng *rand.Rand
}

func newBench(t *testing.T) bench {
	workers := pool.New(2)
	t.Cleanup(workers.Close)
	l := New(grid.New(separator.Shape{Rate: 8000, Mics: 2, Sources: 2}), 32, workers)
	l.Memory = 2
	for k := range pans {
		l.Start(k)
		l.RenderAt(k, 0, 1)
	}
	return bench{l, rand.New(rand.NewPCG(1, 2))}
}

// turn has one talker make noise for 12 frames, with a cue that is only mostly right.
func (b bench) turn(talker int, measured bool) {
	samples := make([]float32, 2*12*b.Hop())
	for i := 0; i < len(samples)-2*b.Size; i += 2 {
		v := float32(b.rng.NormFloat64())
		samples[i], samples[i+1] = v*pans[talker][0], v*pans[talker][1]+0.003*float32(b.rng.NormFloat64())
	}
	b.Hear(samples)
	first, end := b.Pending()
	for number := first; number < end; number++ {
		cue := b.Cue(number)
		cue.Speech[talker], cue.Speech[1-talker] = 1, 0
		for band := range cue.Clear {
			cue.Clear[band], cue.Shares[talker][band], cue.Shares[1-talker][band] = 1, 0.8, 0.2
		}
	}
	b.Sweep(measured, end)
}

// check wants each goal to pass its talker whole, and stop the other by 40 dB.
func (b bench) check(t *testing.T) {
	t.Helper()
	for k := range pans {
		for talker, pan := range pans {
			var power float32
			heard, gain := []simd.Complex{{Re: simd.Splat(pan[0])}, {Re: simd.Splat(pan[1])}}, make([]simd.Real, 1)
			for e := range b.Elements() {
				simd.Power(gain, b.Solution(k).Goal[2*e:], heard)
				power += gain[0].Sum() / float32(simd.Lanes*b.Elements())
			}
			if talker == k && !(power > 0.95 && power < 1.05) || talker != k && !(power < 1e-4) {
				t.Errorf("goal %d passes talker %d with a power of %g", k, talker, power)
			}
		}
	}
}

func TestATalkerWhoStartsWithNoWeightIsStillLearnt(t *testing.T) {
	b := newBench(t)
	b.turn(0, false)
	b.turn(1, true)
	b.turn(0, true)
	b.check(t)
}

func TestMemoryRunsOnlyWhileATalkerSpeaks(t *testing.T) {
	b := newBench(t)
	b.turn(1, false)
	spoken := b.Spoken(1)
	for range 8 {
		b.turn(0, true)
	}
	if b.check(t); b.Spoken(1) != spoken {
		t.Errorf("%g frames became %g in silence", spoken, b.Spoken(1))
	}
}
