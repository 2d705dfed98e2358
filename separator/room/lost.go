package room

import "unbraid/separator/internal/simd"

const (
	// A talker is lost when the outputs leave more than lostShare of the sound
	// unexplained, and lostRise times more than they once did, for settleFrames.
	lostShare, lostRise = 0.1, 3
	lostMemory          = 0.92 // per reading: about 4 s
)

// lostWatch catches the moves that slip past the test of phases. An output then
// keeps to the empty place, as it would for a talker who pauses, and the talker
// is in no output at all. That shows only where there is a spare microphone.
type lostWatch struct {
	unexplained, all float32 // recent power
	lowest           float32 // the least share since the last move; 0 until known
	since            int     // the frame number from which the share has been high
	high             bool
}

// lost takes the newest slot, and returns since when a talker has been lost.
func (w *lostWatch) lost(n *learner, slot int) (since int, sure bool) {
	w.unexplained, w.all = lostMemory*w.unexplained, lostMemory*w.all
	z := n.moves.signals[:n.active+1]
	for line := firstMoveLine; line < n.bandsBelow(moveTopHz)*linesPerBand; line += moveLineStep {
		n.moves.split(n, z, line, slot)
		lively := n.model.lively[line/linesPerBand]
		rest := inner(z[n.active:], z[n.active:]) / (restGain * restGain)
		all := rest
		for k := range n.active {
			var power simd.Complex
			simd.DotConj(&power, z[k:k+1], z[k:])
			all += simd.Dot(power.Re[:], n.share[line][k][:])
		}
		w.unexplained, w.all = w.unexplained+lively*lively*rest, w.all+lively*lively*all
	}
	share, now := w.unexplained/(w.all+tiny), n.history.now
	if w.lowest == 0 || share < w.lowest {
		w.lowest = share
	}
	if !w.high {
		w.since = now - moveSpan
	}
	w.high = share > max(lostShare, lostRise*w.lowest)
	return w.since, w.high && now-w.since > moveSpan+settleFrames
}
