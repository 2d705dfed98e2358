package echo

import (
	"math"
	"math/cmplx"
)

// shiftHz is too little to hear in speech.
const shiftHz = 5

// quadrature has two chains of all-pass sections, whose phases are a quarter
// turn apart at all but the ends of the spectrum if the first is a sample late.
var quadrature = [2][4]float64{
	{0.6923878, 0.9360654322959, 0.9882295226860, 0.9987488452737},
	{0.4021921162426, 0.8561710882420, 0.9722909545651, 0.9952884791278},
}

// shifter raises every frequency of what is played. A held vowel then no longer
// passes for its own echo, and a ring cannot build up at one frequency.
type shifter struct {
	past       [2][5][2]float64 // by chain: the input and each section's output, one and two samples ago
	turn, step complex128
	mix, fade  float64 // the share that is shifted, and its change per sample
}

func newShifter(rate int) shifter {
	const fadeSeconds = 0.02
	return shifter{turn: 1, step: cmplx.Rect(1, 2*math.Pi*shiftHz/float64(rate)), fade: 1 / (fadeSeconds * float64(rate))}
}

func (s *shifter) shift(x []float32, on bool) {
	if !on && s.mix == 0 {
		s.past = [2][5][2]float64{}
		return
	}
	fade := s.fade
	if !on {
		fade = -fade
	}
	for i, v := range x {
		for chain, poles := range quadrature {
			past, in := &s.past[chain], float64(v)+1e-20 // no subnormal numbers in silence
			for k, pole := range poles {
				out := pole*pole*(in+past[k+1][1]) - past[k][1]
				past[k], in = [2]float64{in, past[k][0]}, out
			}
			past[len(poles)] = [2]float64{in, past[len(poles)][0]}
		}
		s.turn *= s.step
		s.mix = max(0, min(s.mix+fade, 1))
		shifted := s.past[1][4][0]*real(s.turn) - s.past[0][4][1]*imag(s.turn)
		x[i] = max(-1, min(v+float32(s.mix*(shifted-float64(v))), 1)) // new phases make new peaks
	}
	s.turn /= complex(cmplx.Abs(s.turn), 0)
}
